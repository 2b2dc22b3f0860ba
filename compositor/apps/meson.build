glib = dependency('glib-2.0')

entries = declare_dependency(
	dependencies: [glib, wire],
	link_with: static_library('mws-entries', 'entries.c', 'programs.c', dependencies: [glib, wire]),
)
