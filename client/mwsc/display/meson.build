display_protocols = [
	wayland_protocols / 'stable/viewporter/viewporter.xml',
	wayland_protocols / 'stable/xdg-shell/xdg-shell.xml',
	wayland_protocols / 'staging/cursor-shape/cursor-shape-v1.xml',
	wayland_protocols / 'staging/fractional-scale/fractional-scale-v1.xml',
	wayland_protocols / 'staging/xdg-activation/xdg-activation-v1.xml',
	wayland_protocols / 'staging/xdg-dialog/xdg-dialog-v1.xml',
	wayland_protocols / 'staging/xdg-toplevel-icon/xdg-toplevel-icon-v1.xml',
	wayland_protocols / 'unstable/idle-inhibit/idle-inhibit-unstable-v1.xml',
	wayland_protocols / 'unstable/keyboard-shortcuts-inhibit/keyboard-shortcuts-inhibit-unstable-v1.xml',
	wayland_protocols / 'unstable/pointer-constraints/pointer-constraints-unstable-v1.xml',
	wayland_protocols / 'unstable/pointer-gestures/pointer-gestures-unstable-v1.xml',
	wayland_protocols / 'unstable/primary-selection/primary-selection-unstable-v1.xml',
	wayland_protocols / 'unstable/relative-pointer/relative-pointer-unstable-v1.xml',
	wayland_protocols / 'unstable/tablet/tablet-unstable-v2.xml',
	wayland_protocols / 'unstable/text-input/text-input-unstable-v3.xml',
	wayland_protocols / 'unstable/xdg-decoration/xdg-decoration-unstable-v1.xml',
	wayland_protocols / 'unstable/xdg-output/xdg-output-unstable-v1.xml',
]

display_dependencies = [
	dependency('libdecor-0'),
	dependency('libpng'),
	dependency('wayland-client'),
	dependency('wayland-cursor'),
	dependency('xkbcommon'),
	transfer,
	windows,
	zstd,
]

display = declare_dependency(
	dependencies: display_dependencies,
	link_with: static_library(
		'mwsc-display',
		'choose.c',
		'chord.c',
		'display.c',
		'input.c',
		'keyboard.c',
		'pointer.c',
		'screenshot.c',
		'wayland/backend.c',
		'wayland/clipboard.c',
		'wayland/cursor.c',
		'wayland/drag.c',
		'wayland/frame.c',
		'wayland/gestures.c',
		'wayland/globals.c',
		'wayland/input.c',
		'wayland/keyboard.c',
		'wayland/lock.c',
		'wayland/outputs.c',
		'wayland/place.c',
		'wayland/pointer.c',
		'wayland/popup.c',
		'wayland/seat.c',
		'wayland/surface.c',
		'wayland/tablet.c',
		'wayland/text_input.c',
		'wayland/toplevel.c',
		'wayland/touch.c',
		'wayland/wishes.c',
		wayland_generators['client-header'].process(display_protocols),
		wayland_generators['private-code'].process(display_protocols),
		dependencies: display_dependencies,
	),
)

placement_source = files('placement.c')

sdl_sources = placement_source + files(
	'sdl/backend.c',
	'sdl/canvas.c',
	'sdl/clipboard.c',
	'sdl/cursor.c',
	'sdl/desktop.c',
	'sdl/keys.c',
	'sdl/mouse.c',
	'sdl/popup.c',
	'sdl/selection.c',
	'sdl/toplevel.c',
)
sdl_sources += wayland_generators['client-header'].process(
	wayland_protocols / 'staging/cursor-shape/cursor-shape-v1.xml',
)

# What the module takes from the rest of the project, it finds in mwsc.
sdl_dependencies = [
	windows.partial_dependency(compile_args: true, includes: true),
	libm,
	pixman,
	sdl3,
	wayland_server,
]
foreach name : ['x11', 'x11-xcb', 'xcb-xfixes', 'xext', 'xi', 'xkbcommon-x11']
	sdl_dependencies += dependency(name, required: get_option('sdl'), disabler: true)
endforeach
