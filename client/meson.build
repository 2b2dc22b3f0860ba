subdir('lib')
subdir('mwsc')
