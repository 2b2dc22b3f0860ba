unit_tests += { 'emulator': { 'sources': files('emulator.c'), 'dependencies': [lane] } }
