foreach name : ['buffer', 'channel', 'message']
	unit_tests += { 'wire-' + name: { 'sources': files(name + '.c'), 'dependencies': [wire] } }
endforeach
