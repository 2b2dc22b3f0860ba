unit_tests += {
	'trust-lists': { 'sources': files('lists.c'), 'dependencies': [trust] },
	'trust-signatures': { 'sources': files('signatures.c'), 'dependencies': [trust] },
}
