helper_dir_from_bin = fs.relative_to(
	get_option('prefix') / helper_dir,
	get_option('prefix') / get_option('bindir'),
)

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
		'process.c',
		'secrets.c',
		'subprocess.c',
		'utf8.c',
		'worker.c',
		c_args: '-DMWS_HELPER_DIR_FROM_BIN="@0@"'.format(helper_dir_from_bin),
		include_directories: includes,
	),
)
