unit_tests += { 'daemon-login': { 'sources': files('login.c'), 'dependencies': [daemon] } }
