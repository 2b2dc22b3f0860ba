sharing = declare_dependency(
	dependencies: trust,
	link_with: static_library('mws-sharing', 'allowed.c', 'invitation.c', dependencies: trust),
)
