audio_dependencies = [wire, libm, threads, dependency('opus')]
audio = declare_dependency(
	dependencies: audio_dependencies,
	link_with: static_library(
		'mws-audio-logic',
		'choice.c',
		'coder.c',
		'format.c',
		'jitter.c',
		'playout.c',
		'receiver.c',
		'sender.c',
		'tape.c',
		dependencies: audio_dependencies,
	),
)

libpipewire = dependency('libpipewire-0.3', version: '>= 1.4', include_type: 'system')
pipewire = declare_dependency(
	dependencies: [audio, libpipewire],
	link_with: static_library('mws-pipewire', 'pipewire.c', dependencies: [audio, libpipewire]),
)
