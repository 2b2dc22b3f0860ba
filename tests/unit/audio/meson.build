unit_tests += {
	'audio-playout': { 'sources': files('playout.c'), 'dependencies': [audio] },
	'audio-streams': { 'sources': files('streams.c'), 'dependencies': [audio] },
	'audio-terminal': { 'sources': files('terminal.c'), 'dependencies': [terminal_side] },
}
