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

libmws_sources = files(
	'client.c',
	'dialer.c',
	'host_check.c',
	'job.c',
	'key_login.c',
	'keyring.c',
)
libmws_dependencies = [
	pixman,
	threads,
	trust,
]

libmws = declare_dependency(
	dependencies: libmws_dependencies,
	link_with: static_library('mws', libmws_sources, dependencies: libmws_dependencies),
)
