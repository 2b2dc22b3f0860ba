# What a root mwsd needs of its machine.

if not with_server
	subdir_done()
endif

install_data('mws.pam', rename: 'mws', install_dir: get_option('sysconfdir') / 'pam.d')
install_data('mws.sysusers', rename: 'mws.conf', install_dir: 'lib/sysusers.d')
install_data(
	'mws.fail2ban',
	rename: 'mws.conf',
	install_dir: get_option('sysconfdir') / 'fail2ban/filter.d',
)
install_data('mws.rules', rename: '72-mws.rules', install_dir: 'lib/udev/rules.d')
install_data('mws.tmpfiles', rename: 'mws.conf', install_dir: 'lib/tmpfiles.d')
install_data('mws.firewalld', rename: 'mercurius.xml', install_dir: 'lib/firewalld/services')
install_data(
	'mws.ufw',
	rename: 'mercurius',
	install_dir: get_option('sysconfdir') / 'ufw/applications.d',
)

foreach manager, unit : { 'system': 'mwsd.service', 'user': 'mwsd.user.service' }
	install_data(
		configure_file(
			input: unit + '.in',
			output: unit,
			configuration: { 'bindir': get_option('prefix') / get_option('bindir') },
		),
		rename: 'mwsd.service',
		install_dir: 'lib/systemd' / manager,
	)
endforeach
