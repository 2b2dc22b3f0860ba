encoder = declare_dependency(
	dependencies: [codec, libm, wayland_server],
	link_with: static_library(
		'mws-encoder',
		'activity.c',
		'budget.c',
		'canvas.c',
		'encoder.c',
		'outlet.c',
		'policy.c',
		'track.c',
		'video.c',
		dependencies: [codec, libm, wayland_server],
	),
)
