# Only the headers: libavcodec is loaded when video is first needed.
avcodec = dependency('libavcodec', version: '>= 60.31').partial_dependency(compile_args: true)

codec_dependencies = [
	wire,
	avcodec,
	dependency('dav1d'),
	dependency('dl'),
	dependency('libxxhash'),
	cc.find_library('yuv'),
	pixman,
	threads,
	zstd,
]

codec = declare_dependency(
	dependencies: codec_dependencies,
	link_args: '-Wl,--export-dynamic-symbol=av_free', # see libav.c
	link_with: static_library(
		'mws-codec',
		'av1_decode.c',
		'av1_encode.c',
		'av1_hardware.c',
		'av1_trial.c',
		'columns.c',
		'draw_decode.c',
		'draw_encode.c',
		'image.c',
		'kernels.c',
		'kernels_avx2.c',
		'libav.c',
		'mask.c',
		'motion.c',
		'photo.c',
		'shadow.c',
		'strips.c',
		dependencies: codec_dependencies,
	),
)
