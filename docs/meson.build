scdoc = find_program('scdoc', native: true, required: get_option('man-pages'))
if not scdoc.found()
	subdir_done()
endif

foreach page : ['mlogo.1', 'mws-fleet.7', 'mwsc.1', 'mwsctl.1', 'mwsd.8', 'mwsdm.8']
	custom_target(
		page,
		input: page + '.scd',
		output: page,
		command: scdoc,
		feed: true,
		capture: true,
		install: true,
		install_dir: get_option('mandir') / 'man' + page[-1],
	)
endforeach
