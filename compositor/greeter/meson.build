glib = dependency('glib-2.0')

# What needs no display, and is tested by itself.
greeter_logic = declare_dependency(
	dependencies: [glib, wire],
	link_with: static_library(
		'mwsdm-logic',
		'choices.c',
		'dialog.c',
		'entry.c',
		'offers.c',
		dependencies: [glib, wire],
	),
)

greeter_protocols = [
	wayland_protocols / 'stable/viewporter/viewporter.xml',
	wayland_protocols / 'stable/xdg-shell/xdg-shell.xml',
	wayland_protocols / 'staging/cursor-shape/cursor-shape-v1.xml',
	wayland_protocols / 'staging/fractional-scale/fractional-scale-v1.xml',
	wayland_protocols / 'unstable/tablet/tablet-unstable-v2.xml', # cursor-shape refers to it
	wayland_protocols / 'unstable/xdg-decoration/xdg-decoration-unstable-v1.xml',
]

# A window to paint in, which mws-tray has too.
painted_dependencies = [
	dependency('pangocairo', version: '>= 1.50'),
	dependency('wayland-client'),
	libm,
	util,
]
painted_window = declare_dependency(
	sources: wayland_generators['client-header'].process(greeter_protocols),
	dependencies: painted_dependencies,
	link_with: static_library(
		'mws-painted-window',
		'paint.c',
		'window.c',
		wayland_generators['client-header'].process(greeter_protocols),
		wayland_generators['private-code'].process(greeter_protocols),
		dependencies: painted_dependencies,
	),
)

greeter_sources = files(
	'backdrop.c',
	'keyboard.c',
	'main.c',
	'pointer.c',
	'view.c',
	'widgets.c',
)

greeter_dependencies = [
	dependency('xkbcommon'),
	confine,
	greeter_logic,
	ipc,
	painted_window,
]
