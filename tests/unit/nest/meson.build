unit_tests += {
	'nest': { 'sources': files('nest.c'), 'dependencies': [nest_logic, dependency('xkbcommon')] },
}
