util = declare_dependency(
	include_directories: includes,
	link_with: static_library(
		'mws-util',
		'clock.c',
		'config.c',
		'lines.c',
		'log.c',
		'options.c',
		'paths.c',
		'subprocess.c',
		'utf8.c',
		'worker.c',
		include_directories: includes,
	),
)
