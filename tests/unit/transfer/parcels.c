/* A parcel's bytes: as the packer makes them, and as only a hostile peer would. */
#include "protocol/transfer/files/folders.h"
#include "protocol/transfer/files/manifest.h"
#include "protocol/transfer/files/outflow.h"
#include "protocol/transfer/files/unpacker.h"
#include "protocol/transfer/uris.h"
#include "tests/unit/scratch.h"
#include <openssl/sha.h>
#include <sys/stat.h>

#define RAW(literal) ((struct mws_bytes){ (const uint8_t *)(literal), sizeof(literal) - 1 })

static uint8_t space[1 << 16];
static struct mws_writer parcel;
static struct mws_error error;

static void begin(uint64_t total)
{
	parcel = (struct mws_writer){ .data = space, .capacity = sizeof(space) };
	mws_write_uint(&parcel, 1, RECORD_TOTAL);
	mws_write_uint(&parcel, 8, total);
}

static void add_entry(enum record_kind kind, struct mws_bytes name)
{
	mws_write_uint(&parcel, 1, kind);
	mws_write_string(&parcel, 1, name);
	mws_write_uint(&parcel, 2, 07777);
}

static void add_file(struct mws_bytes name, uint64_t size)
{
	add_entry(RECORD_FILE, name);
	mws_write_uint(&parcel, 8, 0);
	mws_write_uint(&parcel, 8, size);
	mws_write_bytes(&parcel, (struct mws_bytes){ space, size < 8 ? size : 0 });
}

static void add_end(void)
{
	uint8_t hash[RECORD_HASH_SIZE];
	SHA256(parcel.data, parcel.size, hash);
	mws_write_uint(&parcel, 1, RECORD_END);
	mws_write_bytes(&parcel, (struct mws_bytes){ hash, sizeof(hash) });
}

/* Into a fresh folder "in", as one item named "a", in pieces of this size. */
static bool unpack(uint64_t promised_size, size_t piece)
{
	scratch_run("rm -rf in && mkdir in");
	struct unpacker *unpacker =
		unpacker_create("in", &(struct promise){ promised_size, 1, { "a" } }, &error);
	assert_non_null(unpacker);
	bool good = true;
	for (struct mws_reader in = { .rest = mws_written(&parcel) }; good && in.rest.size;)
		good = unpacker_write(unpacker, mws_read_bytes(&in, MWS_MIN(piece, in.rest.size)),
				      &error);
	good &= unpacker->ended;
	unpacker_destroy(unpacker);
	return good;
}

static void expect_refusal(const char *words)
{
	add_end();
	assert_false(unpack(UINT64_MAX, sizeof(space)));
	assert_contains(error.text, words);
	scratch_run("test \"$(ls -A)\" = in");
}

static void choose(struct items *items, const char *folder)
{
	assert_true(
		items_init(items, mws_text(mws_path_format("file://%s/a", folder).text), &error));
}

static void a_parcel_may_be_cut_anywhere(void **state)
{
	scratch_run("mkdir -p a/b/c a/d && seq 3000 >a/b/e && : >a/f");
	struct items items;
	choose(&items, *state);
	struct packer *packer = packer_create(&items);
	parcel = (struct mws_writer){ .data = space };
	while (!packer->ended) {
		parcel.capacity = parcel.size + 5;
		assert_true(packer_read(packer, &parcel, &error));
	}
	for (size_t piece = 1; piece < sizeof(space); piece *= 7) {
		assert_true(unpack(packer->total, piece));
		scratch_run("diff -r a in/a");
	}
	space[parcel.size / 2] ^= 1;
	assert_false(unpack(packer->total, sizeof(space)));
	assert_contains(error.text, "does not match its hash");
	packer_destroy(packer);
	items_finish(&items);
}

static void no_name_leads_out_of_its_folder(void **state)
{
	const struct mws_bytes names[] = { RAW(""),   RAW("."),        RAW(".."),   RAW("../../x"),
					   RAW("/x"), RAW("..\0.txt"), RAW("x\0y"), RAW("x/") };
	for (size_t i = 0; i < 2 * MWS_LENGTH(names); i++) {
		begin(1);
		add_entry(RECORD_FOLDER, RAW("a"));
		if (i % 2)
			add_file(names[i / 2], 1);
		else
			add_entry(RECORD_FOLDER, names[i / 2]);
		expect_refusal("is not a name for a file");
	}
	begin(0);
	mws_write_uint(&parcel, 1, RECORD_LEAVE);
	expect_refusal("tried to leave its folder");
}

static void a_parcel_keeps_to_what_was_announced(void **state)
{
	begin(1);
	add_file(RAW("b"), 1);
	expect_refusal("\"b\" was not announced");

	begin(2);
	add_file(RAW("a"), 1);
	add_file(RAW("b"), 1);
	expect_refusal("\"b\" was not announced");

	begin(0);
	expect_refusal("missing");

	const uint64_t sizes[] = { 2 << 20, INT64_MAX, UINT64_MAX };
	for (size_t i = 0; i < MWS_LENGTH(sizes); i++) {
		begin(1);
		add_file(RAW("a"), sizes[i]);
		expect_refusal("larger than the 1 byte that was announced");
	}

	begin(2 << 20);
	assert_false(unpack(1000, sizeof(space)));
	assert_contains(error.text, "larger than the 1.0 kB");
}

static void nonsense_is_refused(void **state)
{
	begin(2);
	add_entry(RECORD_FOLDER, RAW("a"));
	add_file(RAW("twice"), 1);
	add_file(RAW("twice"), 1);
	expect_refusal("File exists");

	begin(0);
	for (int i = 0; i <= MWS_MAX_PARCEL_DEPTH; i++)
		add_entry(RECORD_FOLDER, RAW("a"));
	expect_refusal("more than 64 deep");

	begin(0);
	mws_write_uint(&parcel, 1, 99);
	expect_refusal("unknown kind 99");
}

static void entries_are_limited(void **state)
{
	begin(0);
	add_file(RAW("a"), 0);
	struct unpacker *unpacker =
		unpacker_create(".", &(struct promise){ 0, 1, { "a" } }, &error);
	assert_true(unpacker_write(unpacker, mws_written(&parcel), &error));
	unpacker->entries = UNPACKER_MAX_ENTRIES;
	assert_false(
		unpacker_write(unpacker, (struct mws_bytes){ space + 9, parcel.size - 9 }, &error));
	assert_contains(error.text, "more than 4194304 files");
	unpacker_destroy(unpacker);
}

static void nothing_arrives_executable(void **state)
{
	begin(1);
	add_file(RAW("a"), 1);
	add_end();
	mode_t mask = umask(0);
	assert_true(unpack(1, sizeof(space)));
	umask(mask);
	scratch_run("test $(stat -c %%a in/a) = 644");
}

static void only_a_window_is_held_and_can_be_sent_again(void **state)
{
	scratch_run("seq 2000000 >a");
	struct items items;
	choose(&items, *state);
	struct outflow flow = { 0 };
	assert_true(outflow_open(&flow, &items));
	struct mws_bytes part;
	assert_true(outflow_next(&flow, &part, &error));
	while (outflow_is_ready(&flow, SIZE_MAX))
		assert_true(outflow_next(&flow, &part, &error));
	uint64_t last = flow.sent - part.size;
	assert_in_range(flow.sent, MWS_PARCEL_WINDOW - MWS_PARCEL_PART_SIZE, MWS_PARCEL_WINDOW);
	memcpy(space, part.data, part.size);

	assert_false(outflow_ack(&flow, flow.sent + 1));
	assert_true(outflow_ack(&flow, last));
	while (outflow_is_ready(&flow, SIZE_MAX))
		assert_true(outflow_next(&flow, &part, &error));
	assert_false(outflow_rewind(&flow, last - 1));
	assert_true(outflow_rewind(&flow, last));
	assert_true(outflow_next(&flow, &part, &error));
	assert_memory_equal(part.data, space, part.size);

	scratch_run(": >a");
	assert_true(outflow_ack(&flow, flow.made));
	assert_false(outflow_next(&flow, &part, &error));
	assert_contains(error.text, "has shrunk");
	outflow_close(&flow);
	items_finish(&items);
}

static void uris_are_read_as_programs_write_them(void **state)
{
	const char *const cases[][2] = {
		{ "file:///a%20b%ff%", "/a b\xff%" },
		{ "FILE://localhost/a", "/a" },
		{ "file:/a", "/a" },
		{ "file://elsewhere.example/a", NULL },
		{ "file://localhost.example/a", NULL },
		{ "file:///a%00b", NULL },
		{ "file:a", NULL },
		{ "/a", NULL },
	};
	for (size_t i = 0; i < MWS_LENGTH(cases); i++) {
		struct mws_path path;
		assert_int_equal(mws_uri_to_path(mws_text(cases[i][0]), &path), !!cases[i][1]);
		assert_false(mws_uri_is_link(mws_text(cases[i][0])));
		if (cases[i][1])
			assert_string_equal(path.text, cases[i][1]);
	}
}

static void a_manifest_cannot_name_a_file_of_ours(void **state)
{
#define HEAD "\0\0\0\0\0\0\0\1\0\0\0\0\1"
	struct manifest manifest;
	assert_false(manifest_read(&manifest, RAW(HEAD "\2..\0\0\0\0")));
	assert_false(manifest_read(&manifest, RAW(HEAD "\1a\0\0\0")));
	assert_true(manifest_read(&manifest,
				  RAW(HEAD "\2a\n\0\0\0\24"
					   "File:///x\n/y\rhttp:z\n")));
	const char *const wanted[] = { "file:///in/a%0A\r\nhttp:z\r\n",
				       "copy\nfile:///in/a%0A\nhttp:z" };
	for (int with_verb = 0; with_verb < 2; with_verb++) {
		struct mws_bytes uris = manifest_to_uris(&manifest, "/in", with_verb);
		assert_true(mws_bytes_equal(uris, mws_text(wanted[with_verb])));
		free((void *)uris.data);
	}
}

static void a_numbered_name_still_fits(void **state)
{
	assert_string_equal(name_number(".profile", 2).text, ".profile (2)");
	char text[NAME_MAX + 1] = "x";
	for (int i = 0; i < 125; i++)
		memcpy(text + 1 + 2 * i, "é.txt", sizeof("é.txt"));
	assert_string_equal(name_number(text, 10).text + 243, "é (10).txt");
}

static void old_pastes_are_swept(void **state)
{
	unsetenv("XDG_CACHE_HOME");
	scratch_write(".cache/mws/files/one/a", "text");
	folder_sweep_pastes(time(NULL) + 6 * 24 * 3600);
	scratch_run("test -f .cache/mws/files/one/a");
	folder_sweep_pastes(time(NULL) + 8 * 24 * 3600);
	scratch_run("rmdir .cache/mws/files");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		scratch_test(a_parcel_may_be_cut_anywhere),
		scratch_test(no_name_leads_out_of_its_folder),
		scratch_test(a_parcel_keeps_to_what_was_announced),
		scratch_test(nonsense_is_refused),
		scratch_test(entries_are_limited),
		scratch_test(nothing_arrives_executable),
		scratch_test(only_a_window_is_held_and_can_be_sent_again),
		cmocka_unit_test(uris_are_read_as_programs_write_them),
		cmocka_unit_test(a_manifest_cannot_name_a_file_of_ours),
		cmocka_unit_test(a_numbered_name_still_fits),
		scratch_test(old_pastes_are_swept),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
