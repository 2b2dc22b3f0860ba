wraps = []
foreach name : [
	'getuid',
	'helper_start',
	'helper_start_from',
	'mws_msg_pack',
	'roster_open',
	'roster_take_id',
]
	wraps += '-Wl,--wrap=' + name
endforeach

fuzz_targets = {
	'drawing': { 'dependencies': [paint, windows] },
	'files': { 'dependencies': [daemon, mwsc_parts] },
	'lists': {
		'sources': glsl.process('../unit/render/shaders/plain.frag', '../unit/render/shaders/plain.vert'),
		'dependencies': render_checks,
	},
	'messages': { 'dependencies': [desk, transfer] },
	'packets': { 'dependencies': transport },
	'parcels': { 'dependencies': [files_parts, mwsc_parts, zstd] },
	'requests': { 'dependencies': daemon, 'link_args': wraps },
	'signatures': { 'dependencies': [sharing, trust] },
	'sound': { 'dependencies': audio },
}

# contrib/fuzz asks for this.
with_libfuzzer = '-fsanitize=fuzzer-no-link' in get_option('c_args')

foreach name, target : fuzz_targets
	program = executable(
		'fuzz-' + name,
		name + '.c',
		'fuzz.c',
		with_libfuzzer ? 'libfuzzer.c' : 'replay.c',
		target.get('sources', []),
		dependencies: [cmocka, target['dependencies']],
		link_args: [with_libfuzzer ? '-fsanitize=fuzzer' : [], target.get('link_args', [])],
	)
	if not with_libfuzzer
		test('fuzz-' + name, program, timeout: 180)
	endif
endforeach
