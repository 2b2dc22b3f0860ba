wsi_protocol = files('mws-wsi-v1.xml')

vulkan_headers = declare_dependency(
	dependencies: dependency('vulkan').partial_dependency(compile_args: true),
	include_directories: 'include',
)
install_headers('include/mws_vulkan.h')

# For libmws to build in.
wsi_create_surface_sources = files('create_surface.c')
wsi_create_surface_dependencies = [vulkan_headers, dependency('dl')]

layer_dir = get_option('datadir') / 'vulkan/implicit_layer.d'
layer = shared_module(
	'VkLayer_MWS_wsi',
	'binding.c',
	'bypass.c',
	'chain.c',
	'layer.c',
	'queue.c',
	'surface.c',
	'swapchain.c',
	'table.c',
	'throttle.c',
	'x11.c',
	wayland_generators['client-header'].process(wsi_protocol),
	wayland_generators['private-code'].process(wsi_protocol),
	dependencies: [
		dependency('wayland-client'),
		dependency('x11-xcb'),
		dependency('xcb'),
		threads,
		util,
		vulkan_headers,
	],
	gnu_symbol_visibility: 'hidden',
	link_args: '-Wl,--exclude-libs,ALL',
	install: true,
	install_dir: helper_dir,
)

# One manifest serves the build tree, and one is installed. Each finds the library from its folder.
prefix = get_option('prefix')
layer_dir_from_helpers = fs.relative_to(prefix / layer_dir, prefix / helper_dir)
layer_file = fs.name(layer.full_path())
layer_bits = cc.sizeof('void *') * 8
configure_file(
	input: 'manifest.json.in',
	output: 'VkLayer_MWS_wsi.json',
	configuration: { 'library': './' + layer_file, 'bits': layer_bits },
)
install_data(
	configure_file(
		input: 'manifest.json.in',
		output: 'manifest.installed',
		configuration: {
			'library': fs.relative_to(prefix / helper_dir, prefix / layer_dir) / layer_file,
			'bits': layer_bits,
		},
	),
	rename: 'VkLayer_MWS_wsi.json',
	install_dir: layer_dir,
	install_tag: 'runtime',
)
