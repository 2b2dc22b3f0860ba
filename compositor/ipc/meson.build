helper_dir_from_bin = fs.relative_to(
	get_option('prefix') / helper_dir,
	get_option('prefix') / get_option('bindir'),
)

ipc = declare_dependency(
	dependencies: [wire, wayland_server],
	link_with: static_library(
		'mws-ipc',
		'activation.c',
		'descendants.c',
		'helper.c',
		'peer.c',
		'privilege.c',
		'process.c',
		'roster.c',
		'roster_folder.c',
		c_args: '-DMWS_HELPER_DIR_FROM_BIN="@0@"'.format(helper_dir_from_bin),
		dependencies: [wire, wayland_server],
	),
)

pam = declare_dependency(sources: files('pam.c'), dependencies: cc.find_library('pam'))
confine = declare_dependency(sources: files('confine.c'), dependencies: dependency('libseccomp'))
