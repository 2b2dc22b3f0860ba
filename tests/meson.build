cmocka = dependency('cmocka', required: get_option('tests'))
if not cmocka.found()
	subdir_done()
endif

subdir('bench')
subdir('unit')
subdir('fuzz')
subdir('e2e/tools')
