unit_tests += { 'transfers': { 'sources': files('transfers.c'), 'dependencies': [transfer] } }
