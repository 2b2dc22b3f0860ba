# All that needs no Slurm, which the unit tests link too.
slurm_logic = declare_dependency(sources: files('countdown.c', 'output.c'), dependencies: wire)

slurm_sources = files(
	'../daemon/bridge.c',
	'../monitor/runtime_dir.c',
	'jobs.c',
	'keeper.c',
	'login.c',
	'main.c',
	'step.c',
	'tell.c',
	'tool.c',
)
slurm_dependencies = [desk, ipc, slurm_logic, threads, trust]
bin_dir_from_helpers = fs.relative_to(
	get_option('prefix') / get_option('bindir'),
	get_option('prefix') / helper_dir,
)
