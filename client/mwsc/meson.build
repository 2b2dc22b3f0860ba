# All that needs no display, which the unit tests link too.
mwsc_parts = declare_dependency(
	dependencies: [desk, terminal_side],
	link_with: static_library(
		'mwsc-parts',
		'choice.c',
		'command.c',
		'connection.c',
		'desk/desk.c',
		'desk/links.c',
		'desk/notifier.c',
		'desk/state.c',
		'desk/tray.c',
		'desk/tray_menu.c',
		'enroll.c',
		'errand.c',
		'options.c',
		'prompt.c',
		'pump.c',
		'route.c',
		'stats.c',
		dependencies: [desk, terminal_side],
	),
)

sdl3 = dependency('sdl3', required: get_option('sdl'), disabler: true)

subdir('display')

executable(
	'mwsc',
	'gamepads/gamepads.c',
	'main.c',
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

executable(
	'mwsc-gamepads',
	'gamepads/main.c',
	dependencies: [sdl3, wire],
	install: true,
	install_dir: helper_dir,
)
