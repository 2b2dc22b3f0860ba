foreach name : ['exact', 'fallback', 'pictures', 'policy', 'video']
	unit_tests += {
		'encoder-' + name: {
			'sources': files('loop.c', 'test_@0@.c'.format(name)),
			'dependencies': [encoder, paint, pictures],
		},
	}
endforeach
