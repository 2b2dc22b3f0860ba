project(
	'mercurius',
	'c',
	version: '0.1.0',
	license: 'MIT',
	meson_version: '>= 1.3',
	default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized', 'b_pie=true'],
)

cc = meson.get_compiler('c')
fs = import('fs')

helper_dir = get_option('libexecdir') / 'mws'
add_project_arguments(
	'-D_GNU_SOURCE',
	'-DMWS_VERSION="@0@"'.format(meson.project_version()),
	cc.get_supported_arguments(
		'-Wformat=2',
		'-Wimplicit-fallthrough',
		'-Wmissing-prototypes',
		'-Wshadow',
		'-Wstrict-prototypes',
		'-Wundef',
		'-Wvla',
		'-Wno-unused-parameter',
		'-fstack-protector-strong',
	),
	language: 'c',
)

# Project headers are named from the top: "protocol/wire/message.h".
includes = include_directories('.', 'protocol/include')

libm = cc.find_library('m')
pixman = dependency('pixman-1')
threads = dependency('threads')
wayland_server = dependency('wayland-server')
zstd = dependency('libzstd')

wayland_protocols = dependency('wayland-protocols', version: '>= 1.32').get_variable('pkgdatadir')
wayland_scanner = find_program('wayland-scanner', native: true)
wayland_generators = {}
foreach kind, suffix : {
	'client-header': 'client.h',
	'server-header': 'protocol.h',
	'private-code': 'protocol.c',
}
	wayland_generators += {
		kind: generator(
			wayland_scanner,
			output: '@BASENAME@-' + suffix,
			arguments: [kind, '@INPUT@', '@OUTPUT@'],
		),
	}
endforeach

subdir('protocol')
subdir('wsi-layer')
subdir('xwayland')
subdir('compositor')
subdir('client')
subdir('docs')
subdir('contrib/system')
if get_option('tests').allowed()
	subdir('tests')
endif
