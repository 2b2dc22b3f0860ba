display_protocols = [
	wayland_protocols / 'stable/viewporter/viewporter.xml',
	wayland_protocols / 'stable/xdg-shell/xdg-shell.xml',
	wayland_protocols / 'staging/cursor-shape/cursor-shape-v1.xml',
	wayland_protocols / 'staging/fractional-scale/fractional-scale-v1.xml',
	wayland_protocols / 'staging/xdg-activation/xdg-activation-v1.xml',
	wayland_protocols / 'unstable/idle-inhibit/idle-inhibit-unstable-v1.xml',
	wayland_protocols / 'unstable/keyboard-shortcuts-inhibit/keyboard-shortcuts-inhibit-unstable-v1.xml',
	wayland_protocols / 'unstable/primary-selection/primary-selection-unstable-v1.xml',
	wayland_protocols / 'unstable/tablet/tablet-unstable-v2.xml', # cursor-shape refers to it
	wayland_protocols / 'unstable/xdg-decoration/xdg-decoration-unstable-v1.xml',
	wayland_protocols / 'unstable/xdg-output/xdg-output-unstable-v1.xml',
]

display_dependencies = [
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
		'display.c',
		'screenshot.c',
		'wayland/backend.c',
		'wayland/chord.c',
		'wayland/clipboard.c',
		'wayland/cursor.c',
		'wayland/globals.c',
		'wayland/input.c',
		'wayland/keyboard.c',
		'wayland/outputs.c',
		'wayland/place.c',
		'wayland/pointer.c',
		'wayland/popup.c',
		'wayland/seat.c',
		'wayland/surface.c',
		'wayland/toplevel.c',
		'wayland/wishes.c',
		wayland_generators['client-header'].process(display_protocols),
		wayland_generators['private-code'].process(display_protocols),
		dependencies: display_dependencies,
	),
)
