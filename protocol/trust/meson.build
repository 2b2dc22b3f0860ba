libcrypto = dependency('libcrypto', version: '>= 3.0')

trust = declare_dependency(
	dependencies: [wire, libcrypto],
	link_with: static_library(
		'mws-trust',
		'agent.c',
		'authorized.c',
		'base64.c',
		'credential.c',
		'fingerprint.c',
		'identity.c',
		'key_file.c',
		'known_hosts.c',
		'secret_file.c',
		'ssh_key.c',
		'sshsig.c',
		dependencies: [wire, libcrypto],
	),
)
