# The public library. It holds its own copy of the little of protocol/ that it uses, so that
# libmws.a is whole.
public_headers = include_directories('../../include')
install_headers('../../include/mws.h', '../../../protocol/include/mws_protocol.h')

public_sources = wsi_create_surface_sources + files(
	'../../../protocol/trust/local_socket.c',
	'../../../protocol/util/clock.c',
	'../../../protocol/util/log.c',
	'../../../protocol/util/utf8.c',
	'../../../protocol/wire/buffer.c',
	'../../../protocol/wire/channel.c',
	'../../../protocol/wire/fault.c',
	'../../../protocol/wire/message.c',
	'../../../protocol/wire/operation.c',
	'../../../protocol/wire/record.c',
	'../../../protocol/wire/spec.c',
	'connection.c',
	'events.c',
	'list.c',
	'sound.c',
	'window.c',
)

public_dependencies = [libpipewire, wsi_create_surface_dependencies]

public_library = both_libraries(
	'mws',
	public_sources,
	include_directories: [includes, public_headers],
	dependencies: public_dependencies,
	gnu_symbol_visibility: 'hidden',
	version: meson.project_version(),
	install: true,
)

import('pkgconfig').generate(
	public_library,
	description: 'Windows, input, drawing and sound in a Mercurius session',
)

# Our own programs link it statically, and so run from any prefix.
mws = declare_dependency(
	link_with: public_library.get_static_lib(),
	include_directories: [includes, public_headers],
	dependencies: public_dependencies,
)
