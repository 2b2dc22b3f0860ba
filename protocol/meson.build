install_headers('include/mws_protocol.h')

subdir('util')
subdir('wire')
subdir('codec')
subdir('desk')
subdir('transfer')
subdir('transport')
subdir('trust')
