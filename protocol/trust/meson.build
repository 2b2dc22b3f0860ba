libcrypto = dependency('libcrypto', version: '>= 3.0')

trust = declare_dependency(
	dependencies: [wire, libcrypto],
	link_with: static_library(
		'mws-trust',
		'agent.c',
		'authority.c',
		'authorized.c',
		'base64.c',
		'credential.c',
		'fingerprint.c',
		'greeting.c',
		'identity.c',
		'key_file.c',
		'key_options.c',
		'known_hosts.c',
		'list_file.c',
		'local_socket.c',
		'pattern.c',
		'secret_file.c',
		'ssh_key.c',
		'sshsig.c',
		'tlsa.c',
		'wiping.c',
		dependencies: [wire, libcrypto],
	),
)

# Apart, so that mwsd itself never loads a resolver.
dane_dependencies = [trust, dependency('libunbound')]
dane = declare_dependency(
	dependencies: dane_dependencies,
	link_with: static_library('mws-dane', 'dane.c', dependencies: dane_dependencies),
)
