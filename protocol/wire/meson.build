wire = declare_dependency(
	dependencies: util,
	link_with: static_library(
		'mws-wire',
		'buffer.c',
		'channel.c',
		'fault.c',
		'message.c',
		'record.c',
		'spec.c',
		dependencies: util,
	),
)
