tool_scanner = find_program('wayland-scanner', native: true)
tool_protocol_dir = dependency('wayland-protocols').get_variable('pkgdatadir')
tool_protocols = []
foreach xml : [
	'protocols/desktop-control.xml',
	'protocols/gadgets.xml',
	tool_protocol_dir / 'stable/linux-dmabuf/linux-dmabuf-v1.xml',
	tool_protocol_dir / 'stable/presentation-time/presentation-time.xml',
	tool_protocol_dir / 'stable/tablet/tablet-v2.xml',
	tool_protocol_dir / 'stable/viewporter/viewporter.xml',
	tool_protocol_dir / 'stable/xdg-shell/xdg-shell.xml',
	tool_protocol_dir / 'staging/cursor-shape/cursor-shape-v1.xml',
	tool_protocol_dir / 'staging/fractional-scale/fractional-scale-v1.xml',
	tool_protocol_dir / 'staging/xdg-activation/xdg-activation-v1.xml',
	tool_protocol_dir / 'staging/xdg-dialog/xdg-dialog-v1.xml',
	tool_protocol_dir / 'unstable/idle-inhibit/idle-inhibit-unstable-v1.xml',
	tool_protocol_dir / 'unstable/keyboard-shortcuts-inhibit/keyboard-shortcuts-inhibit-unstable-v1.xml',
	tool_protocol_dir / 'unstable/pointer-constraints/pointer-constraints-unstable-v1.xml',
	tool_protocol_dir / 'unstable/pointer-gestures/pointer-gestures-unstable-v1.xml',
	tool_protocol_dir / 'unstable/relative-pointer/relative-pointer-unstable-v1.xml',
	tool_protocol_dir / 'unstable/text-input/text-input-unstable-v3.xml',
	tool_protocol_dir / 'unstable/xdg-foreign/xdg-foreign-unstable-v2.xml',
]
	foreach kind, suffix : { 'client-header': 'client-protocol.h', 'private-code': 'protocol.c' }
		tool_protocols += custom_target(
			input: xml,
			output: '@BASENAME@-' + suffix,
			command: [tool_scanner, kind, '@INPUT@', '@OUTPUT@'],
		)
	endforeach
endforeach

tool_dependencies = [dependency('wayland-client'), util]
tool = declare_dependency(
	sources: tool_protocols,
	link_with: static_library('tool', 'tool.c', 'watch.c', dependencies: tool_dependencies),
	dependencies: tool_dependencies,
)

executable(
	'mws-robot',
	'robot/input_method.c',
	'robot/keyboard.c',
	'robot/main.c',
	'robot/pointer.c',
	'robot/screen.c',
	dependencies: [tool, dependency('xkbcommon')],
)

executable(
	'mws-puppet',
	'puppet/devices.c',
	'puppet/dmabuf.c',
	'puppet/input.c',
	'puppet/main.c',
	'puppet/monitors.c',
	'puppet/pattern.c',
	'puppet/selection.c',
	'puppet/shell.c',
	'puppet/surface.c',
	'puppet/wishes.c',
	dependencies: [dependency('libdrm').partial_dependency(compile_args: true), tool, libm],
)

shared_module(
	'mws-gadgets',
	'gadgets.c',
	wayland_generators['server-header'].process('protocols/gadgets.xml'),
	wayland_generators['private-code'].process('protocols/gadgets.xml'),
	name_prefix: '',
	c_args: '-DWLR_USE_UNSTABLE',
	dependencies: [dependency('wlroots-0.18'), util, wayland_server],
)

executable('mws-raw-peer', 'raw-peer.c', dependencies: [transport, trust])
shared_module('mws-wall-clock', 'wall-clock.c', name_prefix: '')
executable('mws-native', 'native.c', dependencies: mws)

executable('mws-sandbox-probe', 'sandbox-probe.c', dependencies: sandbox)
shared_module('mws-security-key', 'security-key.c', name_prefix: '', dependencies: libcrypto)
shared_module('mws-pam-code', 'pam-code.c', name_prefix: '', dependencies: cc.find_library('pam'))
executable('mws-sound-probe', 'sound-probe.c', dependencies: [libpipewire, libm])

executable(
	'mws-swapper',
	files('swapper/main.c', 'swapper/vulkan.c', 'swapper/window.c'),
	dependencies: [dependency('vulkan'), dependency('xcb'), mws, tool],
)

shared_module(
	'mws-gpu-faults',
	'gpu-faults.c',
	name_prefix: '',
	c_args: '-DWLR_USE_UNSTABLE',
	dependencies: dependency('wlroots-0.18').partial_dependency(compile_args: true),
)
