# What a root mwsd needs of its machine.

install_data('mws.pam', rename: 'mws', install_dir: get_option('sysconfdir') / 'pam.d')
install_data('mws.sysusers', rename: 'mws.conf', install_dir: 'lib/sysusers.d')
