unit_tests += {
	'parcels': { 'sources': files('parcels.c'), 'dependencies': [files_parts] },
	'transfers': { 'sources': files('transfers.c'), 'dependencies': [transfer] },
}
