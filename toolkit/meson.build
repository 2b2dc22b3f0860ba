# What the project's own windows are made of: the greeter's, the tray's, GNOME's and a portal's.

toolkit_protocols = [
	wayland_protocols / 'stable/viewporter/viewporter.xml',
	wayland_protocols / 'stable/xdg-shell/xdg-shell.xml',
	wayland_protocols / 'staging/cursor-shape/cursor-shape-v1.xml',
	wayland_protocols / 'staging/fractional-scale/fractional-scale-v1.xml',
	wayland_protocols / 'unstable/tablet/tablet-unstable-v2.xml', # cursor-shape refers to it
	wayland_protocols / 'unstable/xdg-decoration/xdg-decoration-unstable-v1.xml',
	wayland_protocols / 'unstable/xdg-output/xdg-output-unstable-v1.xml',
]

toolkit_dependencies = [
	dependency('pangocairo', version: '>= 1.50'),
	dependency('wayland-client'),
	dependency('xkbcommon'),
	libm,
	util,
	wayland_server,
]
toolkit = declare_dependency(
	sources: wayland_generators['client-header'].process(toolkit_protocols),
	dependencies: toolkit_dependencies,
	link_with: static_library(
		'mws-toolkit',
		'backdrop.c',
		'card.c',
		'entry.c',
		'keyboard.c',
		'monitors.c',
		'paint.c',
		'window.c',
		wayland_generators['client-header'].process(toolkit_protocols),
		wayland_generators['private-code'].process(toolkit_protocols),
		dependencies: toolkit_dependencies,
	),
)
