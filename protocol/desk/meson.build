desk_dependencies = [dependency('libsystemd', version: '>= 246'), wire]

desk = declare_dependency(
	dependencies: desk_dependencies,
	link_with: static_library(
		'mws-desk',
		'avahi.c',
		'dbus.c',
		'link.c',
		'menu.c',
		'text.c',
		dependencies: desk_dependencies,
	),
)
