libssl = dependency('openssl', version: '>= 3.0')

transport = declare_dependency(
	dependencies: [wire, libssl, libm],
	link_with: static_library(
		'mws-transport',
		'acceptor.c',
		'assoc.c',
		'backlog.c',
		'carrier.c',
		'congestion.c',
		'crc32c.c',
		'flight.c',
		'gauge.c',
		'keylog.c',
		'medium_stream.c',
		'medium_udp.c',
		'packet.c',
		'path.c',
		'receipt.c',
		'replay.c',
		'sctp.c',
		'seal.c',
		'streams.c',
		'tls.c',
		'udp.c',
		dependencies: [wire, libssl, libm, dependency('usrsctp')],
	),
)
