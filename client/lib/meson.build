pictures = declare_dependency(
	dependencies: codec,
	link_with: static_library(
		'mws-pictures',
		'picture_frames.c',
		'picture_video.c',
		'pictures.c',
		dependencies: codec,
	),
)

windows = declare_dependency(
	dependencies: pictures,
	link_with: static_library('mws-windows', 'windows.c', dependencies: pictures),
)

terminal_side_sources = files(
	'client.c',
	'dialer.c',
	'host_check.c',
	'job.c',
	'key_login.c',
	'keyring.c',
	'sound.c',
	'stay.c',
	'lookup.c',
	'tunnel.c',
)
terminal_side_dependencies = [
	audio,
	dane,
	pixman,
	sharing,
	threads,
	transfer,
	transport,
	trust,
]

terminal_side = declare_dependency(
	dependencies: terminal_side_dependencies,
	link_with: static_library('mws-terminal', terminal_side_sources, dependencies: terminal_side_dependencies),
)
