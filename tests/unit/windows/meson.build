unit_tests += { 'windows': { 'sources': files('windows.c'), 'dependencies': [windows] } }
