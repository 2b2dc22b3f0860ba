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

greeter_sources = files(
	'main.c',
	'pointer.c',
	'view.c',
	'widgets.c',
)

greeter_dependencies = [
	confine,
	greeter_logic,
	ipc,
	toolkit,
]
