if with_client
	subdir('lib')
	subdir('portal')
	subdir('mwsc')
endif
# These run on the workstation.
if with_server
	subdir('lib/program')
endif
if with_apps
	subdir('apps')
endif
