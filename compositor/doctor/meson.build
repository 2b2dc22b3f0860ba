doctor_sources = files(
	'../auth/lists.c',
	'graphics.c',
	'login.c',
	'main.c',
	'network.c',
	'pam.c',
	'services.c',
)

doctor_dependencies = [
	declare_dependency(compile_args: '-DMWS_LAYER_DIR_FROM_HELPERS="@0@"'.format(layer_dir_from_helpers)),
	cc.find_library('pam'),
	codec,
	daemon,
	dependency('libsystemd'),
	dependency('vulkan'),
	findings,
	session_logic,
]
