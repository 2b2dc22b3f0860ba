paint = declare_dependency(sources: files('paint.c'), dependencies: [codec, libm])

foreach name : ['av1', 'draw', 'kernels']
	unit_tests += {
		'codec-' + name: {'sources': files('test_@0@.c'.format(name)), 'dependencies': [paint]},
	}
endforeach
