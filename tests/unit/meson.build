# Each folder adds to unit_tests: 'name': { 'sources': files(...), 'dependencies': [...] }.
unit_tests = {}

# A program looks for its helpers in its own folder.
auth_beside_tests = custom_target(
	input: mws_auth,
	output: 'mws-auth',
	command: ['cp', '-f', '@INPUT@', '@OUTPUT@'],
)

subdir('audio')
subdir('codec')
subdir('encoder')
subdir('greeter')
subdir('bench')
subdir('render')
subdir('nest')
subdir('session')
subdir('sessions')
subdir('slurm')
subdir('sharing')
subdir('transfer')
subdir('transport')
subdir('windows')
subdir('daemon')
subdir('mwsc')
subdir('trust')
subdir('util')
subdir('wire')

foreach name, unit : unit_tests
	test(
		name,
		executable(
			'test-' + name,
			unit['sources'],
			dependencies: [cmocka, unit['dependencies']],
		),
		timeout: 180,
	)
endforeach
