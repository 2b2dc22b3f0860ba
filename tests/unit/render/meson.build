render_shaders = [glsl.process('shaders/plain.frag', 'shaders/plain.vert')]
foreach misfit : range(10)
	render_shaders += custom_target(
		input: 'shaders/misfit.frag',
		output: f'misfit-@misfit@.inc',
		command: [glslang, glsl_arguments, f'-DMISFIT=@misfit@'],
	)
endforeach

unit_tests += {
	'render-ledger': {
		'sources': [files('ledger.c'), render_shaders],
		'dependencies': [render_checks, declare_dependency(include_directories: '.')],
	},
	'breakout': { 'sources': files('breakout.c'), 'dependencies': [breakout_rules] },
}
