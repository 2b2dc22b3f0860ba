man_pages = ['mws-fleet.7', 'mws-keys.5']
if with_client
	man_pages += ['mws-config.5', 'mwsc-helpers.1', 'mwsc.1']
endif
if with_portal
	man_pages += ['mws-portal.8']
endif
if with_server
	man_pages += ['mws-helpers.8', 'mws-label.8', 'mwsctl.1', 'mwsd.8', 'mwsd.conf.5', 'mwsdm.8']
endif
if with_apps
	man_pages += ['mlogo.1']
endif

scdoc = find_program('scdoc', native: true, required: get_option('man-pages'))
if not scdoc.found()
	subdir_done()
endif

foreach page : man_pages
	folder = get_option('mandir') / 'man' + page[-1]
	custom_target(
		page,
		input: page + '.scd',
		output: page,
		command: scdoc,
		feed: true,
		capture: true,
		install: true,
		install_dir: folder,
	)
	# A page also goes by every other name that its NAME section lists.
	names = fs.read(page + '.scd').split('# NAME')[1].split(' - ')[0]
	foreach name : names.replace('\\', '').split(',')
		alias = name.strip() + '.' + page[-1]
		if alias != page
			install_symlink(alias, pointing_to: page, install_dir: folder, install_tag: 'man')
		endif
	endforeach
endforeach
