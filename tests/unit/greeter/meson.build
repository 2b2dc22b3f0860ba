foreach name : ['dialog', 'offers']
	unit_tests += {
		'greeter-' + name: { 'sources': files(name + '.c'), 'dependencies': [greeter_logic] },
	}
endforeach
