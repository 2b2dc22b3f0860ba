# The programs are built side by side here, which is how each finds the next in a build tree.

subdir('encoder')
subdir('ipc')

daemon = declare_dependency(
	dependencies: [ipc, sharing, transfer, trust],
	link_with: static_library(
		'mws-daemon',
		'daemon/announcer.c',
		'daemon/booth.c',
		'daemon/bridge.c',
		'daemon/check.c',
		'daemon/devices.c',
		'daemon/enroll.c',
		'daemon/greeter.c',
		'daemon/inquiry.c',
		'daemon/knock.c',
		'daemon/listener.c',
		'daemon/local.c',
		'daemon/login.c',
		'daemon/neighbour.c',
		'daemon/preflight.c',
		'daemon/sessions.c',
		'daemon/settings.c',
		'daemon/sound.c',
		'daemon/streams.c',
		'daemon/throttle.c',
		'daemon/ticket.c',
		'daemon/visit.c',
		'daemon/zone.c',
		dependencies: [ipc, threads, transfer, trust],
	),
)

executable('mwsd', 'daemon/main.c', dependencies: [daemon, dependency('libsystemd')], install: true)

executable(
	'mwsctl',
	'ctl/call.c',
	'ctl/find.c',
	'ctl/main.c',
	'ctl/send.c',
	'ctl/sharing.c',
	'ctl/sharing_list.c',
	'ctl/status.c',
	dependencies: [ipc, transfer],
	install: true,
)

mws_auth = executable(
	'mws-auth',
	'auth/lists.c',
	'auth/main.c',
	'auth/rules.c',
	'auth/stack.c',
	dependencies: [ipc, pam, trust],
	install: true,
	install_dir: helper_dir,
)

executable(
	'mws-announce',
	'announce/main.c',
	dependencies: [desk, ipc],
	install: true,
	install_dir: helper_dir,
)

executable(
	'mws-dane',
	'dane/main.c',
	dependencies: [dane, ipc],
	install: true,
	install_dir: helper_dir,
)

executable(
	'mws-monitor',
	'monitor/account.c',
	'monitor/cgroup.c',
	'monitor/control.c',
	'monitor/environment.c',
	'monitor/gamepads.c',
	'monitor/life.c',
	'monitor/main.c',
	'monitor/runtime_dir.c',
	'monitor/session_log.c',
	'monitor/uinput.c',
	dependencies: [ipc, pam],
	install: true,
	install_dir: helper_dir,
)

sandbox = declare_dependency(
	sources: files('link/sandbox.c'),
	dependencies: [ipc, dependency('libseccomp')],
)

executable(
	'mws-link',
	'link/budget.c',
	'link/host_key.c',
	'link/listener.c',
	'link/lobby.c',
	'link/main.c',
	'link/ports.c',
	'link/relay.c',
	'link/switchboard.c',
	dependencies: [sandbox, ipc, transport],
	install: true,
	install_dir: helper_dir,
)

subdir('nest')
subdir('session')

executable(
	'mws-session',
	session_sources,
	dependencies: session_dependencies,
	install: true,
	install_dir: helper_dir,
)

executable(
	'mws-exec',
	'session/keeper.c',
	dependencies: [ipc, nest_logic],
	install: true,
	install_dir: helper_dir,
)

executable(
	'mws-audio',
	'audio/bridge.c',
	'audio/daemons.c',
	'audio/device.c',
	'audio/main.c',
	'audio/metronome.c',
	'audio/settings.c',
	dependencies: [ipc, pipewire],
	install: true,
	install_dir: helper_dir,
)

subdir('apps')

executable(
	'mws-apps',
	'apps/icons.c',
	'apps/list.c',
	dependencies: [dependency('gdk-pixbuf-2.0'), entries, zstd],
	install: true,
	install_dir: helper_dir,
)

executable('mws-launch', 'apps/launch.c', dependencies: entries, install: true, install_dir: helper_dir)

subdir('greeter')

executable(
	'mwsdm',
	greeter_sources,
	dependencies: greeter_dependencies,
	install: true,
	install_dir: helper_dir,
)

executable(
	'mws-desk',
	'desk/icon.c',
	'desk/item.c',
	'desk/layout.c',
	'desk/main.c',
	'desk/notifications.c',
	'desk/settings.c',
	'desk/tray.c',
	dependencies: [desk, dependency('libpng'), ipc],
	install: true,
	install_dir: helper_dir,
)

executable('mws-files', files_main, dependencies: files_parts, install: true, install_dir: helper_dir)

executable('mws-open', 'desk/open.c', dependencies: desk, install: true, install_dir: helper_dir)

executable(
	'mws-tray',
	'tray/main.c',
	'tray/rows.c',
	dependencies: [desk, ipc, toolkit],
	install: true,
	install_dir: helper_dir,
)

subdir('doctor')

executable(
	'mws-doctor',
	doctor_sources,
	dependencies: doctor_dependencies,
	install: true,
	install_dir: helper_dir,
)

executable('mws-label', 'label/main.c', dependencies: toolkit, install: true, install_dir: helper_dir)

subdir('slurm')

executable(
	'mws-slurm',
	slurm_sources,
	c_args: '-DMWS_BIN_DIR_FROM_HELPERS="@0@"'.format(bin_dir_from_helpers),
	dependencies: slurm_dependencies,
	install: true,
	install_dir: helper_dir,
)

subdir('render')

executable(
	'mws-render',
	render_sources,
	dependencies: render_dependencies,
	install: true,
	install_dir: helper_dir,
)

executable(
	'mws-nest',
	nest_sources,
	dependencies: [
		desk,
		dependency('libpipewire-0.3', include_type: 'system'),
		ipc,
		nest_logic,
		toolkit,
		transfer,
	],
	install: true,
	install_dir: helper_dir,
)
