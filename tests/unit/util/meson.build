unit_tests += { 'config': { 'sources': files('config.c'), 'dependencies': [util] } }
