# All that needs no display, which the unit tests link too.
mwsc_parts = declare_dependency(
	dependencies: libmws,
	link_with: static_library(
		'mwsc-parts',
		'choice.c',
		'command.c',
		'connection.c',
		'enroll.c',
		'errand.c',
		'options.c',
		'prompt.c',
		'pump.c',
		'route.c',
		'stats.c',
		dependencies: libmws,
	),
)

subdir('display')

executable('mwsc', 'main.c', 'terminal.c', dependencies: [display, mwsc_parts], install: true)
