unit_tests += { 'daemon-login': { 'sources': [files('login.c'), auth_beside_tests], 'dependencies': [daemon] } }
