foreach name : ['exact', 'fallback', 'pictures', 'policy', 'video']
	unit_tests += {
		'encoder-' + name: {
			'sources': files('loop.c', 'test_@0@.c'.format(name)),
			'dependencies': [encoder, paint, pictures],
		},
	}
endforeach

unit_tests += {
	'encoder-hardware': {
		'sources': files('fake_gpu.c', 'loop.c', 'test_hardware.c'),
		'dependencies': [encoder, paint, pictures, dependency('libavutil')],
	},
}
