subdir('lib')
subdir('mwsc')
subdir('apps')
