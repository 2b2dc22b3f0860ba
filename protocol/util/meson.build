util = declare_dependency(
	include_directories: includes,
	link_with: static_library(
		'mws-util',
		'clock.c',
		'log.c',
		'utf8.c',
		include_directories: includes,
	),
)
