# What a portal and the console need of their machine.

if not with_portal
	subdir_done()
endif

portal_paths = {
	'cage': get_option('prefix') / helper_dir / 'mws-portal-cage',
	'mwsc': get_option('prefix') / get_option('bindir') / 'mwsc',
}
foreach name, folder : {
	'mws-console.desktop': get_option('datadir') / 'wayland-sessions',
	'mws-portal.service': 'lib/systemd/system',
}
	configure_file(
		input: name + '.in',
		output: name,
		configuration: portal_paths,
		install_dir: folder,
	)
endforeach

install_data('mws-portal-cage', install_dir: helper_dir, install_mode: 'rwxr-xr-x')
install_data('mws-portal.pam', rename: 'mws-portal', install_dir: get_option('sysconfdir') / 'pam.d')
install_data('mws-portal.sysusers', rename: 'mws-portal.conf', install_dir: 'lib/sysusers.d')
install_data('mws-portal.tmpfiles', rename: 'mws-portal.conf', install_dir: 'lib/tmpfiles.d')
