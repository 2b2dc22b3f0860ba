unit_tests += { 'sharing': { 'sources': files('sharing.c'), 'dependencies': [sharing] } }
