wire = declare_dependency(
	dependencies: util,
	link_with: static_library(
		'mws-wire',
		'buffer.c',
		'channel.c',
		'fault.c',
		'history.c',
		'marks.c',
		'message.c',
		'operation.c',
		'quote.c',
		'record.c',
		'session_entry.c',
		'session_table.c',
		'spec.c',
		dependencies: util,
	),
)
