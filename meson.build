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
	),
	language: 'c',
)

# The defences that OpenSSH builds with. A distribution's own flags come later, and so win.
hardening = cc.get_supported_arguments(
	'-fcf-protection=full',
	'-fstack-clash-protection',
	'-fstack-protector-strong',
	'-ftrivial-auto-var-init=zero',
	'-mbranch-protection=standard',
)
# Fortifying needs the optimiser, and hides calls from the sanitizers.
if get_option('optimization') not in ['0', 'plain'] and get_option('b_sanitize') == 'none'
	if '_FORTIFY_SOURCE' not in ' '.join(get_option('c_args'))
		hardening += ['-U_FORTIFY_SOURCE', '-D_FORTIFY_SOURCE=3']
	endif
endif
add_project_arguments(hardening, language: 'c')
add_project_link_arguments(
	cc.get_supported_link_arguments('-Wl,-z,noexecstack', '-Wl,-z,now', '-Wl,-z,relro'),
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

with_server = get_option('server').allowed()
with_client = get_option('client').allowed()
with_apps = get_option('apps').require(with_server, error_message: 'they need the server').allowed()
with_portal = get_option('portal').require(with_client, error_message: 'it needs the client').allowed()
with_tests = get_option('tests').require(
	with_portal and with_apps,
	error_message: 'they need the client, the portal, the server and the apps',
).allowed()

subdir('protocol')
if with_server or with_portal
	subdir('toolkit')
endif
if with_server
	subdir('wsi-layer')
	subdir('xwayland')
	subdir('compositor')
endif
subdir('client')
subdir('docs')
subdir('contrib/completions')
subdir('contrib/system')
subdir('contrib/portal')
if with_tests
	subdir('tests')
endif
