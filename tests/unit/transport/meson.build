unit_tests += {
	'transport-assoc': {
		'sources': files('assoc.c', 'pair.c'),
		'dependencies': [transport, trust],
	},
	'transport-backlog': {
		'sources': files('backlog.c', '../../../compositor/link/budget.c'),
		'dependencies': transport,
	},
	'transport-congestion': {
		'sources': files('congestion.c', 'simulation.c'),
		'dependencies': transport,
	},
	'transport-path': { 'sources': files('path.c'), 'dependencies': transport },
	'transport-pieces': { 'sources': files('pieces.c'), 'dependencies': transport },
	'transport-stream': { 'sources': files('stream.c'), 'dependencies': transport },
	'transport-sctp': { 'sources': files('sctp.c'), 'dependencies': transport },
	'transport-valve': { 'sources': files('valve.c'), 'dependencies': transport },
	'transport-seals': {
		'sources': files('pair.c', 'seals.c'),
		'dependencies': [transport, trust, dependency('usrsctp')],
	},
}
