unit_tests += {
	'mwsc-command': { 'sources': files('command.c'), 'dependencies': [mwsc_parts] },
	'mwsc-desk': { 'sources': files('desk.c'), 'dependencies': [mwsc_parts] },
	'mwsc-menu': { 'sources': files('menu.c'), 'dependencies': [mwsc_parts] },
	'mwsc-options': { 'sources': files('options.c'), 'dependencies': [mwsc_parts] },
	'mwsc-placement': { 'sources': files('placement.c') + placement_source, 'dependencies': [wire] },
}
