#include "protocol/wire/buffer.h"

#include "protocol/util/utf8.h"
#include "tests/unit/test.h"
#include <string.h>

static void integers_are_big_endian(void **state)
{
	uint8_t data[6];
	struct mws_writer writer = { .data = data, .capacity = sizeof(data) };
	mws_write_uint(&writer, 4, 0x01020304);
	mws_write_uint(&writer, 2, 0xfffe);
	assert_false(writer.failed);
	assert_memory_equal(data, "\x01\x02\x03\x04\xff\xfe", 6);
}

static void failure_is_sticky(void **state)
{
	uint8_t data[3] = { 1, 2, 3 };
	struct mws_reader reader = { .rest = { data, sizeof(data) } };
	assert_int_equal(mws_read_uint(&reader, 4), 0);
	assert_int_equal(mws_read_uint(&reader, 1), 0);
	assert_true(reader.failed);

	struct mws_writer writer = { .data = data, .capacity = sizeof(data) };
	mws_write_uint(&writer, 4, 9);
	mws_write_uint(&writer, 1, 9);
	assert_true(writer.failed);
	assert_int_equal(writer.size, 0);
}

static void a_value_too_wide_fails(void **state)
{
	uint8_t data[8];
	struct mws_writer writer = { .data = data, .capacity = sizeof(data) };
	mws_write_uint(&writer, 1, 256);
	assert_true(writer.failed);
}

static void varints_survive_and_overlong_ones_fail(void **state)
{
	uint64_t seed = 1;
	for (int i = 0; i < 1000; i++) {
		uint32_t value = (uint32_t)random_next(&seed) >> (i % 32);
		uint8_t data[5];
		struct mws_writer writer = { .data = data, .capacity = sizeof(data) };
		mws_write_varint(&writer, value);
		struct mws_reader reader = { .rest = mws_written(&writer) };
		assert_int_equal(mws_read_varint(&reader), value);
		assert_false(reader.failed || reader.rest.size);
	}
	static const char *const bad[] = { "\x80", "\xff\xff\xff\xff\x10",
					   "\x81\x81\x81\x81\x81\x01" };
	for (int i = 0; i < 3; i++) {
		struct mws_reader reader = { .rest = mws_text(bad[i]) };
		assert_int_equal(mws_read_varint(&reader), 0);
		assert_true(reader.failed);
	}
}

static void only_well_formed_text_is_valid(void **state)
{
	static const char *const bad[] = { "\xc0\xaf", "\xed\xa0\x80", "\xf4\x90\x80\x80",
					   "\xe2\x82", "\x80" };
	for (int i = 0; i < 5; i++)
		assert_false(mws_utf8_is_valid(bad[i], strlen(bad[i])));
	assert_false(mws_utf8_is_valid("a\0b", 3));
	assert_true(mws_utf8_is_valid("a\xe2\x82\xac\xf0\x9f\x99\x82", 8));
}

static void sanitized_text_is_harmless_and_whole(void **state)
{
	char out[32];
	const char text[] = "\x1b[2J\n\xc2\x9b\xff\xe2\x82\xac";
	mws_utf8_sanitize(out, sizeof(out), text, sizeof(text) - 1);
	assert_string_equal(out, "?[2J???\xe2\x82\xac");
	assert_int_equal(mws_utf8_sanitize(out, 4, "a\xe2\x82\xac", 4), 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(integers_are_big_endian),
		cmocka_unit_test(failure_is_sticky),
		cmocka_unit_test(a_value_too_wide_fails),
		cmocka_unit_test(varints_survive_and_overlong_ones_fail),
		cmocka_unit_test(only_well_formed_text_is_valid),
		cmocka_unit_test(sanitized_text_is_harmless_and_whole),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
