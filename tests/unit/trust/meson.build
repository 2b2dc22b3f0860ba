unit_tests += {
	'trust-vouching': { 'sources': files('vouching.c'), 'dependencies': [trust] },
	'trust-lists': { 'sources': files('lists.c'), 'dependencies': [trust] },
	'trust-openssl': { 'sources': files('openssl.c'), 'dependencies': [trust] },
	'trust-signatures': { 'sources': files('signatures.c'), 'dependencies': [trust] },
}
