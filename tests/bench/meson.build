lane = declare_dependency(
	link_with: static_library('lane', 'emulator/lane.c', include_directories: includes),
	include_directories: includes,
	dependencies: libm,
)

executable('mws-emulator', 'emulator/main.c', dependencies: [lane, util])
executable('mws-bare-sctp', 'bare_sctp.c', dependencies: [dependency('usrsctp'), util])
