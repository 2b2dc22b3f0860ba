#include "protocol/util/config.h"
#include "protocol/util/lines.h"
#include "tests/unit/scratch.h"

static struct values {
	char *name;
	struct mws_config_list files;
	int port, wait_s, mode;
} values;

#define AT(member) .offset = offsetof(struct values, member)

static const struct mws_config_key keys[] = {
	{ "Name", MWS_CONFIG_TEXT, AT(name) },
	{ "File", MWS_CONFIG_LIST, AT(files) },
	{ "Port", MWS_CONFIG_NUMBER, AT(port), .min = 1, .max = 65535 },
	{ "Wait", MWS_CONFIG_SECONDS, AT(wait_s), .max = 10000000 },
	{ "Mode", MWS_CONFIG_CHOICE, AT(mode),
	  .choices = (const char *const[]){ "off", "on", "auto", NULL } },
	{ 0 },
};

static struct mws_config config = { .keys = keys, .values = &values };
static struct mws_error error;

static void reset(void)
{
	mws_config_finish(&config);
	values = (struct values){ 0 };
	memset(config.is_set, 0, sizeof(config.is_set));
}

static bool read_text(const char *text, const char *host)
{
	reset();
	scratch_write("config", text);
	return mws_config_read(&config, "config", true, host, &error);
}

static void test_files_as_really_saved(void **state)
{
	static const char *const texts[] = {
		"Port 22\nName \"a b\"\nMode auto\n",
		"Port 22\r\nName \"a b\"\r\nMode auto\r\n",
		"Port 22\rName \"a b\"\rMode auto",
		"\xef\xbb\xbfPort 22\n\xef\xbb\xbfName \"a b\"\nMode auto",
		"\n\n  PORT\t22  \n\t\n# it's \"odd\nname=\"a b\"\nmode = AUTO # it's \"odd\n",
		"Port\u00a022\u00a0\nName a\" \"b\nMode =auto",
	};
	for (size_t i = 0; i < MWS_LENGTH(texts); i++) {
		assert_true(read_text(texts[i], NULL));
		assert_int_equal(values.port, 22);
		assert_string_equal(values.name, "a b");
		assert_int_equal(values.mode, 2);
	}
}

static void test_mistakes_name_the_file_and_line(void **state)
{
	static const char *const cases[][2] = {
		{ "\r\n\r\nProt 22", "config line 3: unknown option \"Prot\"" },
		{ "Port", "line 1: Port needs a value" },
		{ "Port 0", "Port must be a number from 1 to 65535, not \"0\"" },
		{ "Port 22x", "not \"22x\"" },
		{ "Port -1", "not \"-1\"" },
		{ "Port 99999999999999999999999", "must be a number" },
		{ "Port 1\n\nport 2", "line 3: Port is already set on line 1" },
		{ "Name a b", "takes one value" },
		{ "Name \"a b", "is not closed" },
		{ "Mode yes", "Mode must be off, on or auto, not \"yes\"" },
		{ "Wait 1.5h", "Wait must be a time" },
		{ "Wait h", "Wait must be a time" },
		{ "Wait 2000000000w2000000000w", "Wait must be a time" },
		{ "Host", "line 1: Host needs a pattern" },
		{ "Host a,b", "with spaces, not commas" },
		{ "Host other\nPort x", "line 2: Port must be" },
	};
	for (size_t i = 0; i < MWS_LENGTH(cases); i++) {
		assert_false(read_text(cases[i][0], "here"));
		assert_contains(error.text, cases[i][1]);
	}
	assert_false(read_text("Host here", NULL));
	assert_contains(error.text, "unknown option \"Host\"");
}

static void test_times(void **state)
{
	static const struct {
		const char *text;
		int seconds;
	} cases[] = { { "0", 0 },     { "90", 90 },     { "30m", 1800 },   { "1H30M", 5400 },
		      { "1m30", 90 }, { "2d", 172800 }, { "1w1s", 604801 } };
	for (size_t i = 0; i < MWS_LENGTH(cases); i++) {
		reset();
		assert_true(mws_config_set(&config, "wait", cases[i].text, &error));
		assert_int_equal(values.wait_s, cases[i].seconds);
	}
}

static void test_host_blocks(void **state)
{
	static const char text[] = "File all\n"
				   "Host *.lab !old.lab\n Port 1\n File lab\n"
				   "host one t?o\n Port 2\n"
				   "Host *\n Port 3\n";
	static const struct {
		const char *host;
		int port;
		size_t files;
	} cases[] = { { "New.LAB", 1, 2 }, { "old.lab", 3, 1 }, { "two", 2, 1 }, { "ones", 3, 1 } };
	for (size_t i = 0; i < MWS_LENGTH(cases); i++) {
		assert_true(read_text(text, cases[i].host));
		assert_int_equal(values.port, cases[i].port);
		assert_int_equal(values.files.count, cases[i].files);
	}
}

static void test_the_first_value_wins(void **state)
{
	reset();
	assert_true(mws_config_apply(&config, "port=5", &error));
	assert_true(mws_config_apply(&config, "Port 6", &error));
	assert_false(mws_config_apply(&config, "Port=bad", &error));
	assert_int_equal(values.port, 5);
	for (int i = 0; i < MWS_CONFIG_MAX_LIST; i++)
		assert_true(mws_config_apply(&config, "File=x", &error));
	assert_false(mws_config_apply(&config, "File=x", &error));
	assert_contains(error.text, "at most 16 times");
}

static void test_files_that_cannot_be_read(void **state)
{
	assert_true(mws_config_read(&config, "absent", false, NULL, &error));
	assert_false(mws_config_read(&config, "absent", true, NULL, &error));
	assert_contains(error.text, "cannot read absent: No such file");
	assert_false(mws_config_read(&config, ".", false, NULL, &error));
	assert_contains(error.text, "Is a directory");
	scratch_write_bytes("wide", "\xff\xfeP\0o\0", 6);
	assert_false(mws_config_read(&config, "wide", false, NULL, &error));
	assert_contains(error.text, "save it as UTF-8");
	scratch_run("truncate -s %d huge", MWS_MAX_FILE_SIZE + 1);
	assert_false(mws_config_read(&config, "huge", false, NULL, &error));
	assert_contains(error.text, "too large");
}

static void test_paths(void **state)
{
	struct mws_path path;
	setenv("HOME", "/h", true);
	assert_true(mws_path_in_config(&path, "x", &error));
	assert_string_equal(path.text, "/h/.config/mws/x");
	setenv("XDG_CONFIG_HOME", "/c", true);
	assert_true(mws_path_in_config(&path, "x", &error));
	assert_string_equal(path.text, "/c/mws/x");
	assert_true(mws_path_expand(&path, "~/x", &error));
	assert_string_equal(path.text, "/h/x");
	assert_true(mws_path_in_home(&path, "/x", &error));
	assert_string_equal(path.text, "/x");
	char long_name[PATH_MAX] = "";
	memset(long_name, 'x', sizeof(long_name) - 1);
	assert_false(mws_path_in_home(&path, long_name, &error));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		scratch_test(test_files_as_really_saved),
		scratch_test(test_mistakes_name_the_file_and_line),
		scratch_test(test_times),
		scratch_test(test_host_blocks),
		scratch_test(test_the_first_value_wins),
		scratch_test(test_files_that_cannot_be_read),
		scratch_test(test_paths),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
