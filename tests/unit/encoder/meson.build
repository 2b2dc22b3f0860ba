unit_tests += {
	'encoder-exact': {
		'sources': files('loop.c', 'test_exact.c'),
		'dependencies': [encoder, paint, pictures],
	},
}
