unit_tests += {
	'transport-assoc': {
		'sources': files('assoc.c', 'pair.c'),
		'dependencies': [transport, trust],
	},
}
