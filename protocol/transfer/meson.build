transfer = declare_dependency(
	dependencies: wire,
	link_with: static_library(
		'mws-transfer',
		'courier.c',
		'report.c',
		'ring.c',
		'transfers.c',
		'types.c',
		'uris.c',
		dependencies: wire,
	),
)

# mws-files, which each end builds beside its own programs.
files_dependencies = [dependency('libcrypto'), dependency('libxxhash'), transfer]
files_main = files('files/main.c')
files_parts = declare_dependency(
	dependencies: files_dependencies,
	link_with: static_library(
		'mws-files-parts',
		'files/calls.c',
		'files/depot.c',
		'files/folders.c',
		'files/items.c',
		'files/manifest.c',
		'files/names.c',
		'files/outflow.c',
		'files/packer.c',
		'files/receiver.c',
		'files/sender.c',
		'files/unpacker.c',
		'files/walk.c',
		dependencies: files_dependencies,
	),
)
