foreach name : ['gpu_choice', 'keys', 'pacer']
	unit_tests += {
		'session-' + name: { 'sources': files(name + '.c'), 'dependencies': [session_logic] },
	}
endforeach
