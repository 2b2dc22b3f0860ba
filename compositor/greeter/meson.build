# What needs no display, and is tested by itself.
greeter_logic = declare_dependency(
	dependencies: [entries, toolkit, wire],
	link_with: static_library(
		'mwsdm-logic',
		'choices.c',
		'dialog.c',
		'offers.c',
		dependencies: [entries, toolkit, wire],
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
