# These are the library's examples, so they use only its public headers.

# Each shader becomes the words of an array, for a program to include.
glslang = find_program('glslangValidator', native: true)
glsl_arguments = ['--quiet', '--target-env', 'vulkan1.1', '-x', '-o', '@OUTPUT@', '@INPUT@']
glsl = generator(glslang, output: '@PLAINNAME@.inc', arguments: glsl_arguments)

cairo = dependency('cairo', include_type: 'system')

demo = declare_dependency(
	dependencies: [mws, libm],
	link_with: static_library('demo', 'common/demo.c', dependencies: mws),
)

sprites = declare_dependency(
	dependencies: [demo, cairo],
	link_with: static_library(
		'sprites',
		'common/glyphs.c',
		'common/sprites.c',
		glsl.process('common/sprite.frag', 'common/sprite.vert'),
		dependencies: [demo, cairo],
	),
)

stage = declare_dependency(
	dependencies: [demo, dependency('vulkan')],
	link_with: static_library('stage', 'common/props.c', 'common/stage.c', dependencies: demo),
)

breakout_rules = declare_dependency(
	sources: files('breakout/game.c', 'breakout/levels.c'),
	dependencies: demo,
)

foreach name, app : {
	'mlogo': [['logo/main.c', glsl.process('common/screen.vert', 'logo/logo.frag')], demo],
	'mcube': [
		['cube/main.c', 'cube/texture.c', glsl.process('cube/cube.frag', 'cube/cube.vert')],
		[stage, cairo],
	],
	'mparticles': [
		['particles/main.c', glsl.process('particles/spark.frag', 'particles/spark.vert')],
		stage,
	],
	'mquads': [['quads/main.c', 'quads/panes.c'], sprites],
	'mbreakout': [
		['breakout/main.c', 'breakout/synth.c', 'breakout/view.c'],
		[sprites, breakout_rules],
	],
}
	executable(name, app[0], dependencies: app[1], install: true)
endforeach

executable('hello', 'hello.c', dependencies: mws)
