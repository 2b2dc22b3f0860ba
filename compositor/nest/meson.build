# What needs no display, and is tested by itself.
nest_logic = declare_dependency(
	dependencies: util,
	link_with: static_library('mws-nest-logic', 'command.c', 'keymap.c', dependencies: util),
)

nest_protocol = files('mws-nest-v1.xml')
nest_protocols = nest_protocol + files('data-control.xml')

nest_sources = files(
	'board.c',
	'bus.c',
	'connection.c',
	'control.c',
	'gnome/clipboard.c',
	'gnome/defaults.c',
	'gnome/gnome.c',
	'gnome/input.c',
	'gnome/remote.c',
	'gnome/screen.c',
	'inner.c',
	'main.c',
	'outer.c',
)
nest_sources += wayland_generators['client-header'].process(nest_protocols)
nest_sources += wayland_generators['private-code'].process(nest_protocols)
