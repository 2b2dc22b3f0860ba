transfer = declare_dependency(
	dependencies: wire,
	link_with: static_library(
		'mws-transfer',
		'ring.c',
		'transfers.c',
		'types.c',
		dependencies: wire,
	),
)
