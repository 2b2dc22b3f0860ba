unit_tests += {
	'slurm-cluster': { 'sources': files('cluster.c'), 'dependencies': [slurm_logic] },
	'slurm-terminal': { 'sources': files('terminal.c'), 'dependencies': [mwsc_parts] },
}
