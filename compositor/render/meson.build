# SPIRV-Tools is C++, and distributions ship it static.
spirv_tools = [dependency('SPIRV-Tools'), cc.find_library('stdc++'), libm]

# What needs no device, and is tested by itself.
render_checks = declare_dependency(
	dependencies: [wire, spirv_tools],
	link_with: static_library(
		'mws-render-checks',
		'ledger.c',
		'spirv.c',
		dependencies: [wire, spirv_tools],
	),
)

render_sources = files('gpu.c', 'machine.c', 'main.c', 'object.c', 'target.c')
render_dependencies = [
	dependency('vulkan'),
	pixman.partial_dependency(compile_args: true, includes: true),
	render_checks,
]
