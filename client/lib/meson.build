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

libmws_sources = files(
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
libmws_dependencies = [
	audio,
	dane,
	pixman,
	threads,
	transfer,
	transport,
	trust,
]

libmws = declare_dependency(
	dependencies: libmws_dependencies,
	link_with: static_library('mws-terminal', libmws_sources, dependencies: libmws_dependencies),
)

subdir('program')
