/* A list of programs from a host that does not keep to the rules. */
#include "client/mwsc/menu/entry.h"
#include "client/mwsc/menu/shelf.h"
#include "tests/unit/test.h"
#include <stdlib.h>
#include <string.h>
#include <zstd.h>

static struct mws_fault fault;

static bool give_entry(struct catalogue *catalogue, const char *id, const char *rest)
{
	struct mws_bytes text = mws_text(rest);
	return catalogue_handle(
		catalogue,
		&(struct mws_msg){ .type = MWS_APP_ENTRY,
				   .app_entry = { mws_text(id), text, text, text, text, text } },
		&fault);
}

static bool give_icon(struct catalogue *catalogue, uint8_t side, const void *part, size_t size)
{
	return catalogue_handle(
		catalogue,
		&(struct mws_msg){ .type = MWS_APP_ICON, .app_icon = { side, { part, size } } },
		&fault);
}

static void test_an_id_can_be_neither_a_path_nor_a_command(void **state)
{
	static const char *const bad[] = { "../x", "a/b",  "a b", "a\nExec=x", "a%f",     "$(x)",
					   "a;b",  "a\"b", "a\\", "",          "\xc3\xa9" };
	struct catalogue catalogue = { 0 };
	for (size_t i = 0; i < MWS_LENGTH(bad); i++) {
		assert_false(give_entry(&catalogue, bad[i], "x"));
		assert_true(fault.fatal);
		struct mws_app_id id;
		assert_true(
			!*bad[i] ||
			(mws_app_id_encode(&id, bad[i]) && give_entry(&catalogue, id.text, "x")));
	}
	catalogue_finish(&catalogue);
}

static void test_the_longest_id_fits_and_no_more(void **state)
{
	char name[MWS_MAX_APP_ID + 2] = "";
	struct mws_app_id id;
	memset(name, 'a', MWS_MAX_APP_ID);
	assert_true(mws_app_id_encode(&id, name));
	assert_string_equal(id.text, name);
	name[MWS_MAX_APP_ID - 1] = ' ';
	assert_false(mws_app_id_encode(&id, name));
}

static void test_no_text_adds_a_line_or_hides_the_host(void **state)
{
	char trap[256] = " \nExec=evil\r[Desktop Action a]\xe2\x80\xae\\n/../";
	memset(trap + strlen(trap), 'x', sizeof(trap) - 1 - strlen(trap));
	struct catalogue catalogue = { 0 };
	assert_true(give_entry(&catalogue, "id", trap));
	char *text = entry_format(
		catalogue.apps,
		&(struct entry_terms){ "host", "/my bin/mwsc", " host", "class", NULL });
	assert_non_null(strstr(text, "\nExec=\"/my bin/mwsc\" --app=id host\n"));
	assert_null(strstr(strstr(text, "\nExec=") + 1, "\nExec="));
	assert_null(strstr(text, "\n["));
	assert_null(strchr(text, '\r'));
	assert_non_null(strstr(
		text,
		"\nName=Exec=evil[Desktop Action a]?\\\\n/../xxxxxxxxxxxxxxxxxxxxxxxxxxxx (host)\n"));
	assert_non_null(strstr(text, "\nIcon=application-x-executable\n"));
	free(text);
	catalogue_finish(&catalogue);
}

static void test_one_host_cannot_name_the_files_of_another(void **state)
{
	static const char *const hosts[] = { "a", "a.b", "a_b", "a+2Eb", "b@a", "../a" };
	struct shelf first, second;
	struct mws_error error;
	for (size_t i = 0; i < MWS_LENGTH(hosts); i++) {
		assert_true(shelf_init(&first, hosts[i], &error));
		assert_null(strchr(first.prefix, '/'));
		for (size_t j = 0; j < MWS_LENGTH(hosts); j++) {
			assert_true(shelf_init(&second, hosts[j], &error));
			assert_int_equal(
				strncmp(first.prefix, second.prefix, strlen(first.prefix)) == 0,
				i == j);
		}
	}
}

static void test_counts_and_sizes_have_limits(void **state)
{
	static const uint8_t part[16000];
	struct catalogue catalogue = { 0 };
	assert_false(give_icon(&catalogue, 1, part, 1));
	for (int i = 0; i < MWS_MAX_APPS; i++)
		assert_true(give_entry(&catalogue, "id", "x"));
	assert_false(give_entry(&catalogue, "id", "x"));
	for (int i = 0; i < 4; i++)
		assert_true(give_icon(&catalogue, 1, part, sizeof(part)));
	assert_false(give_icon(&catalogue, 1, part, sizeof(part)));
	catalogue_finish(&catalogue);

	size_t taken = 0;
	while (give_entry(&catalogue, "id", "x") && give_icon(&catalogue, 1, part, sizeof(part)))
		taken++;
	assert_int_equal(taken, MWS_MAX_APP_ICONS_SIZE / sizeof(part));
	catalogue_finish(&catalogue);
}

static void test_an_icon_must_unpack_to_its_own_size(void **state)
{
	static uint8_t pixels[APP_ICON_SIZE];
	uint8_t frame[256];
	size_t size = ZSTD_compress(frame, sizeof(frame), pixels, 16 * 16 * 4, 1);
	for (int side = 15; side <= 17; side++) {
		struct catalogue catalogue = { 0 };
		assert_true(give_entry(&catalogue, "id", "x") &&
			    give_icon(&catalogue, side, frame, size));
		assert_int_equal(app_unpack_icon(catalogue.apps, pixels), side == 16);
		catalogue_finish(&catalogue);
	}
}

static void test_a_window_finds_its_program(void **state)
{
	struct catalogue catalogue = { 0 };
	assert_true(give_entry(&catalogue, "a-server", "foot") &&
		    give_entry(&catalogue, "foot", "x") &&
		    give_entry(&catalogue, "org.kde.kate", "y") &&
		    give_entry(&catalogue, "xt", "XTerm"));
	static const char *const cases[][2] = { { "foot", "foot" },
						{ "kate", "org.kde.kate" },
						{ "xterm", "xt" },
						{ "other" },
						{ "" } };
	for (size_t i = 0; i < MWS_LENGTH(cases); i++) {
		const struct app *app = catalogue_find_owner(&catalogue, mws_text(cases[i][0]));
		assert_string_equal(app ? app->id.text : "", cases[i][1] ? cases[i][1] : "");
	}
	catalogue_finish(&catalogue);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_an_id_can_be_neither_a_path_nor_a_command),
		cmocka_unit_test(test_the_longest_id_fits_and_no_more),
		cmocka_unit_test(test_no_text_adds_a_line_or_hides_the_host),
		cmocka_unit_test(test_one_host_cannot_name_the_files_of_another),
		cmocka_unit_test(test_counts_and_sizes_have_limits),
		cmocka_unit_test(test_an_icon_must_unpack_to_its_own_size),
		cmocka_unit_test(test_a_window_finds_its_program),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
