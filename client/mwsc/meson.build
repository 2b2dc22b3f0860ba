# All that needs no display, which the unit tests link too.
parts_dependencies = [dependency('libpng'), dependency('libxxhash'), desk, terminal_side, transfer, zstd]
mwsc_parts = declare_dependency(
	dependencies: [findings, parts_dependencies],
	link_with: static_library(
		'mwsc-parts',
		'choice.c',
		'cluster/cluster.c',
		'cluster/news.c',
		'cluster/sbatch.c',
		'command.c',
		'connection.c',
		'desk/desk.c',
		'desk/files.c',
		'desk/links.c',
		'desk/notifier.c',
		'desk/state.c',
		'desk/tray.c',
		'desk/tray_menu.c',
		'doctor.c',
		'enroll.c',
		'errand.c',
		'menu/catalogue.c',
		'menu/entry.c',
		'menu/launcher.c',
		'menu/meeting.c',
		'menu/menu.c',
		'menu/shelf.c',
		'options.c',
		'prompt.c',
		'pump.c',
		'route.c',
		'stats.c',
		dependencies: parts_dependencies,
	),
)

sdl3 = dependency('sdl3', required: get_option('sdl'), disabler: true)

subdir('display')

executable(
	'mwsc',
	'gamepads/gamepads.c',
	'guest.c',
	'main.c',
	'menu/badges.c',
	'sound/sound.c',
	'sound/stream.c',
	'terminal.c',
	dependencies: [display, mwsc_parts, pipewire],
	export_dynamic: true,
	install: true,
)

shared_module(
	'mwsc-sdl',
	sdl_sources,
	name_prefix: '',
	gnu_symbol_visibility: 'hidden', # or its calls would go to their namesakes for Wayland
	dependencies: sdl_dependencies,
	install: true,
	install_dir: helper_dir,
)

executable('mwsc-files', files_main, dependencies: files_parts, install: true, install_dir: helper_dir)

executable(
	'mwsc-gamepads',
	'gamepads/main.c',
	dependencies: [sdl3, wire],
	install: true,
	install_dir: helper_dir,
)

if is_variable('toolkit')
	executable(
		'mwsc-ask',
		'ask/question.c',
		'ask/wayland.c',
		dependencies: toolkit,
		install: true,
		install_dir: helper_dir,
	)
	executable(
		'mwsc-ask-x11',
		'ask/question.c',
		'ask/x11.c',
		dependencies: [
			dependency('cairo-xlib', required: get_option('sdl'), disabler: true),
			dependency('x11', required: get_option('sdl'), disabler: true),
			toolkit,
		],
		install: true,
		install_dir: helper_dir,
	)
endif

if with_portal
	executable(
		'mws-portal',
		portal_sources,
		dependencies: [dependency('wayland-cursor'), mwsc_parts, toolkit],
		install: true,
		install_dir: helper_dir,
	)
endif
