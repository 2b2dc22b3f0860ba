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
