# Each folder adds to unit_tests: 'name': { 'sources': files(...), 'dependencies': [...] }.
unit_tests = {}

subdir('codec')
subdir('encoder')
subdir('bench')
subdir('session')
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
