unit_tests += {
	'sessions-life': {
		'sources': files('../../../compositor/monitor/life.c', 'life.c'),
		'dependencies': [ipc],
	},
	'sessions-stay': { 'sources': files('stay.c'), 'dependencies': [terminal_side] },
}
