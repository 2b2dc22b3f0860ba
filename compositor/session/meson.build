# What needs neither wlroots nor I/O, and is tested by itself.
session_logic = declare_dependency(
	dependencies: util,
	link_with: static_library('mws-session-logic', 'gpu/choice.c', 'keys.c', 'pacer.c', dependencies: util),
)

session_sources = xwayland_sources + files(
	'attachment.c',
	'bulletin.c',
	'bus.c',
	'catalogue.c',
	'clipboard.c',
	'commands.c',
	'cursor.c',
	'drag.c',
	'drag_icon.c',
	'desk.c',
	'desk_files.c',
	'files.c',
	'gestures.c',
	'gpu/gate.c',
	'gpu/gpu.c',
	'gpu/mapping.c',
	'gpu/reader.c',
	'guests/calls.c',
	'guests/earpiece.c',
	'guests/guest.c',
	'guests/guests.c',
	'guests/invitations.c',
	'guests/label.c',
	'guests/messages.c',
	'guests/mirror.c',
	'guests/overlay.c',
	'guests/scope.c',
	'guests/signs.c',
	'instruments.c',
	'keyboard.c',
	'late_drop.c',
	'lifetime.c',
	'lock.c',
	'main.c',
	'nests.c',
	'modal.c',
	'native/input.c',
	'native/native.c',
	'native/placeholder.c',
	'native/programs.c',
	'native/readback.c',
	'native/renderer.c',
	'orphans.c',
	'outputs.c',
	'pipes.c',
	'pointer.c',
	'popup.c',
	'scene.c',
	'seat.c',
	'seats.c',
	'selection.c',
	'shell.c',
	'sound.c',
	'spot.c',
	'summary.c',
	'surface.c',
	'tablet.c',
	'text_input.c',
	'toplevel.c',
	'touch.c',
	'view.c',
	'voice.c',
	'window.c',
	'window_shape.c',
	'windows.c',
	'wishes.c',
	'wsi.c',
)

# wlroots' headers include these.
session_sources += wayland_generators['server-header'].process(
	wayland_protocols / 'stable/tablet/tablet-v2.xml',
	wayland_protocols / 'stable/xdg-shell/xdg-shell.xml',
	wayland_protocols / 'staging/cursor-shape/cursor-shape-v1.xml',
	wayland_protocols / 'staging/tearing-control/tearing-control-v1.xml',
	wayland_protocols / 'unstable/pointer-constraints/pointer-constraints-unstable-v1.xml',
)

# wlroots 0.18 has no code for this one, which refers to xdg-shell's.
xdg_dialog = wayland_protocols / 'staging/xdg-dialog/xdg-dialog-v1.xml'
session_sources += wayland_generators['server-header'].process(xdg_dialog)
session_sources += wayland_generators['private-code'].process(
	wayland_protocols / 'stable/xdg-shell/xdg-shell.xml',
	xdg_dialog,
)

session_sources += wayland_generators['server-header'].process(wsi_protocol)
session_sources += wayland_generators['private-code'].process(wsi_protocol)
session_sources += wayland_generators['server-header'].process(nest_protocol)
session_sources += wayland_generators['private-code'].process(nest_protocol)

session_dependencies = [
	declare_dependency(compile_args: '-DMWS_LAYER_DIR_FROM_HELPERS="@0@"'.format(layer_dir_from_helpers)),
	declare_dependency(
		dependencies: dependency('wlroots-0.18'),
		compile_args: '-DWLR_USE_UNSTABLE',
	),
	dependency('libdrm').partial_dependency(compile_args: true, includes: true),
	dependency('libsystemd').partial_dependency(compile_args: true, includes: true),
	vulkan_headers,
	dependency('xkbcommon'),
	confine,
	encoder,
	ipc,
	libm,
	pixman,
	session_logic,
	sharing,
	transfer,
	trust,
	xwayland_dependencies,
	zstd,
]
