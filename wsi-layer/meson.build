wsi_protocol = files('mws-wsi-v1.xml')

vulkan_headers = declare_dependency(
	dependencies: dependency('vulkan').partial_dependency(compile_args: true),
	include_directories: 'include',
)
install_headers('include/mws_vulkan.h')

# For libmws to build in.
wsi_create_surface_sources = files('create_surface.c')
wsi_create_surface_dependencies = [vulkan_headers, dependency('dl')]
wsi_create_surface = static_library(
	'mws-create-surface',
	wsi_create_surface_sources,
	dependencies: wsi_create_surface_dependencies,
)
