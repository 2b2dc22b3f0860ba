/* The terminal's side: the user's options, and the reports that come back. */
#include "client/mwsc/cluster/news.h"
#include "client/mwsc/cluster/sbatch.h"
#include "client/mwsc/options.h"
#include "tests/unit/test.h"
#include <stdlib.h>
#include <string.h>

static struct mws_error error;

/* Null on failure. */
static const char *quote(const char *options)
{
	static uint8_t space[2 * MWS_CONFIG_MAX_TEXT];
	struct mws_writer line = { .data = space, .capacity = sizeof(space) };
	if (!sbatch_add_options(&line, options, &error))
		return NULL;
	mws_write_uint(&line, 1, 0);
	return (char *)space;
}

static void test_options_are_split_and_never_expanded(void **state)
{
	static const char *const cases[][2] = {
		{ " \t", "" },
		{ "-p gpu\r\n\t--gres=gpu:1 ", " -p gpu '--gres=gpu:1'" },
		{ "-J 'a b' -C \"x|y\" ''", " -J 'a b' -C 'x|y' ''" },
		{ "a\\ b a\"b c\"'d'", " 'a b' 'ab cd'" },
		{ "$(id) `id` ~ * ; #x", " '$(id)' '`id`' '~' '*' ';' '#x'" },
		{ "\"it's\" \"\\\"\\x\" '\\' é!", " 'it'\\''s' '\"'\\\\'x' ''\\\\'' 'é'\\!''" },
	};
	for (size_t i = 0; i < MWS_LENGTH(cases); i++)
		assert_string_equal(quote(cases[i][0]), cases[i][1]);
}

static void test_options_that_would_spoil_a_session(void **state)
{
	static const char *const refused[][2] = {
		{ "-J 'a", "quote is left open" },
		{ "-J 'a\nb'", "control characters" },
		{ "-J \xff", "UTF-8" },
		{ "-t 5 --array=1-9", "--array" },
		{ "--arr 1-9", "--array" },
		{ "-Ha1-9", "--array" },
		{ "--wrap=ls", "--wrap" },
		{ "-W", "--wait" },
		{ "--comment x", "--comment" },
		{ "-M other", "--clusters" },
		{ "-vQ", "--quiet" },
		{ "--test-only", "--test-only" },
		{ "--requeue", "--requeue" },
		{ "-n 1 : -n 2", "\":\"" },
	};
	for (size_t i = 0; i < MWS_LENGTH(refused); i++) {
		assert_null(quote(refused[i][0]));
		assert_non_null(strstr(error.text, refused[i][1]));
	}
	assert_non_null(
		quote("-Aa -pall -Jh -H -v - -- --account=a --wait-all-nodes=1 --verbose "
		      "--cluster-constraint=x --constraint=y --reservation=r --time 5 array"));

	char text[MWS_CONFIG_MAX_TEXT + 2] = "";
	memset(text, 'x', MWS_CONFIG_MAX_TEXT);
	assert_int_equal(strlen(quote(text)), MWS_CONFIG_MAX_TEXT + 1);
	text[MWS_CONFIG_MAX_TEXT] = 'x';
	assert_null(quote(text));
}

/* The arguments end in null. Returns the way back, or null on failure. */
static const char *parse(char **argv, bool uses_slurm)
{
	static struct options options;
	int argc = 0;
	while (argv[argc])
		argc++;
	bool good = options_init(&options, argc, argv, &error);
	assert_int_equal(options.uses_slurm, uses_slurm);
	assert_true(!good || options.target.access == MWS_ACCESS_SSH);
	options_finish(&options);
	return good ? options.way_back : NULL;
}

#define MWSC(...) \
	(char *[]) \
	{ \
		"mwsc", "-Fnone", __VA_ARGS__, NULL \
	}

static void test_the_command_line(void **state)
{
	assert_string_equal(parse(MWSC("--slurm=-p gpu", "login", "foot"), true),
			    " -F none --slurm login");
	assert_non_null(parse(MWSC("-oUseSlurm=yes", "-oProxyCommand=cat", "login", "foot"), true));
	assert_non_null(parse(MWSC("-oUseSlurm=yes", "--ssh", "login", "foot"), false));
	assert_null(parse(MWSC("--slurm", "-p gpu", "login", "foot"), true));
	assert_non_null(strstr(error.text, "written --slurm='OPTIONS'"));
	assert_null(parse(MWSC("--slurm=-t5", "--slurm=-n2", "login", "foot"), true));
	assert_null(parse(MWSC("--slurm", "-l", "foot"), true));
}

/* Stops at the first outcome, which must come with the last byte. */
static enum mws_slurm_progress feed(const struct mws_writer *stream,
				    struct mws_slurm_report *report)
{
	struct mws_slurm_reader reader = { 0 };
	enum mws_slurm_progress progress = MWS_SLURM_INCOMPLETE;
	for (size_t i = 0; i < stream->size; i++) {
		assert_int_equal(progress, MWS_SLURM_INCOMPLETE);
		progress = mws_slurm_reader_add(&reader, stream->data[i], report, &error);
	}
	return progress;
}

static void test_a_report_is_found_behind_a_login_scripts_words(void **state)
{
	uint8_t space[2 * MWS_SLURM_REPORT_MAX_SIZE];
	struct mws_writer stream = { .data = space, .capacity = sizeof(space) };
	struct mws_slurm_report got = { 0 };
	struct mws_slurm_report sent = { .news = MWS_SLURM_LISTED,
					 .id = 12,
					 .left_s = 60,
					 .start_s = 5,
					 .place = 3,
					 .state = "RUNNING",
					 .node = "n\033]2;x\a",
					 .session = { .id = 12, .command = "foot" } };
	memset(sent.reason, 'r', sizeof(sent.reason) - 1);
	mws_write_bytes(&stream, mws_text("Welcome\n\nMWS1-SLU"));
	mws_slurm_report_write(&sent, &stream);
	assert_int_equal(feed(&stream, &got), MWS_SLURM_READ);
	assert_true(got.news == sent.news && got.id == 12 && got.left_s == 60 && got.start_s == 5 &&
		    got.place == 3);
	assert_string_equal(got.node, "n?]2;x?");
	assert_string_equal(got.reason, sent.reason);
	assert_string_equal(got.session.command, "foot");

	stream.size = 0;
	sent.news = MWS_SLURM_OVER + 1;
	mws_slurm_report_write(&sent, &stream);
	assert_int_equal(feed(&stream, &got), MWS_SLURM_BAD);
}

static void test_endless_noise_and_endless_reports_are_refused(void **state)
{
	static const struct {
		const char *start;
		size_t limit;
	} cases[] = { { "", MWS_SLURM_MAX_NOISE }, { "\nMWS1-SLURM ", MWS_SLURM_REPORT_MAX_SIZE } };
	for (size_t i = 0; i < MWS_LENGTH(cases); i++) {
		struct mws_slurm_reader reader = { 0 };
		struct mws_slurm_report report;
		size_t count = 0, length = strlen(cases[i].start);
		while (mws_slurm_reader_add(&reader, count < length ? cases[i].start[count] : 0xff,
					    &report, &error) == MWS_SLURM_INCOMPLETE)
			count++;
		assert_in_range(count, cases[i].limit, cases[i].limit + 16);
	}
}

static void test_an_exit_status_names_the_ending(void **state)
{
	assert_int_equal(mws_slurm_state_to_status("CANCELLED"), 82);
	assert_string_equal(mws_slurm_status_to_state(mws_slurm_state_to_status("TIMEOUT")),
			    "TIMEOUT");
	assert_string_equal(mws_slurm_status_to_state(mws_slurm_state_to_status("COMPLETING")), "");
	static const int others[] = { -1, 0, 1, 79, 90, 127, 143, 255 };
	for (size_t i = 0; i < MWS_LENGTH(others); i++)
		assert_null(mws_slurm_status_to_state(others[i]));
}

static void test_words(void **state)
{
	static const struct {
		struct mws_slurm_report job;
		const char *words;
	} cases[] = {
		{ { .id = 7, .state = "PENDING" }, "job 7 is queued" },
		{ { .id = 7, .state = "SUSPENDED", .start_s = 9 }, "job 7 is suspended" },
		{ { .id = 7,
		    .place = 3,
		    .start_s = 86400,
		    .partition = "gpu",
		    .reason = "Priority" },
		  "job 7 is number 3 in the queue for gpu (Priority); Slurm expects it to start by "
		  "1970-01-02 00:00" },
		{ { MWS_SLURM_STARTED, 7, 7199, .node = "n1" },
		  "job 7 runs on n1; time left: 2h00m" },
		{ { MWS_SLURM_STARTED, 7, 183845, .node = "n1" },
		  "job 7 runs on n1; time left: 2d3h" },
		{ { MWS_SLURM_STARTED, 7, MWS_SLURM_UNLIMITED, .node = "n1" },
		  "job 7 runs on n1; time left: unlimited" },
		{ { MWS_SLURM_OVER, 7, .state = "CANCELLED", .reason = "DependencyNeverSatisfied" },
		  "job 7 was cancelled (CANCELLED, DependencyNeverSatisfied)" },
		{ { MWS_SLURM_OVER, 7, .state = "REVOKED", .reason = "Priority" },
		  "job 7 has ended (REVOKED)" },
		{ { MWS_SLURM_OVER, .id = 7 }, "there is no session 7 on login" },
		{ { MWS_SLURM_FAILED, .reason = "no" }, "login says: no" },
	};
	setenv("TZ", "UTC", 1);
	for (size_t i = 0; i < MWS_LENGTH(cases); i++) {
		struct mws_error line = news_describe(&cases[i].job, "login");
		assert_string_equal(line.text, cases[i].words);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_options_are_split_and_never_expanded),
		cmocka_unit_test(test_options_that_would_spoil_a_session),
		cmocka_unit_test(test_the_command_line),
		cmocka_unit_test(test_a_report_is_found_behind_a_login_scripts_words),
		cmocka_unit_test(test_endless_noise_and_endless_reports_are_refused),
		cmocka_unit_test(test_an_exit_status_names_the_ending),
		cmocka_unit_test(test_words),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
