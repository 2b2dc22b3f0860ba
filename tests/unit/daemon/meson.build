unit_tests += { 'daemon-login': { 'sources': [files('login.c'), auth_beside_tests], 'dependencies': [daemon] } }
unit_tests += { 'daemon-ticket': { 'sources': files('ticket.c'), 'dependencies': [daemon] } }
unit_tests += { 'daemon-throttle': { 'sources': files('throttle.c'), 'dependencies': [daemon] } }
