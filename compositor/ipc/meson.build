ipc = declare_dependency(
	dependencies: [wire, wayland_server],
	link_with: static_library(
		'mws-ipc',
		'activation.c',
		'descendants.c',
		'descriptors.c',
		'helper.c',
		'peer.c',
		'privilege.c',
		'roster.c',
		'roster_folder.c',
		dependencies: [wire, wayland_server],
	),
)

pam = declare_dependency(sources: files('pam.c'), dependencies: cc.find_library('pam'))
confine = declare_dependency(sources: files('confine.c'), dependencies: dependency('libseccomp'))
