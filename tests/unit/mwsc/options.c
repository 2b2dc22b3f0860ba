#include "client/mwsc/options.h"
#include "client/mwsc/stats.h"
#include "protocol/util/lines.h"
#include "protocol/wire/quote.h"
#include "tests/unit/scratch.h"

static struct options options;
static struct mws_error error;

/* line is split at spaces. */
static bool parse(const char *line)
{
	static char text[256], *argv[32];
	if (options.config.keys)
		options_finish(&options);
	snprintf(text, sizeof(text), "mwsc %s", line);
	int argc = 0;
	for (char *rest = text; (argv[argc] = mws_next_word(&rest));)
		argc++;
	return options_init(&options, argc, argv, &error);
}

static void test_forms(void **state)
{
	static const char *const lines[] = {
		"-p 7 chris@xavier ls -p 8",
		"chris@xavier -p7 ls -p 8",
		"-h chris@xavier -p 7 ls -p 8",
		"-h xavier -o user=chris -p 7 -c ls -p 8",
		"--host xavier -oUser=chris --port=7 --command \"ls -p 8\"",
		"-p 7 -- chris@xavier ls -p 8",
		"-p 7 chris@xavier -- ls -p 8",
		"-p 7 chris@xavier -vc ls -p 8",
	};
	for (size_t i = 0; i < MWS_LENGTH(lines); i++) {
		assert_true(parse(lines[i]));
		assert_string_equal(options.target.host, "xavier");
		assert_string_equal(options.target.user, "chris");
		assert_int_equal(options.target.port, 7);
		assert_string_equal(options.command, "ls -p 8");
	}
	assert_true(parse("a@corp@[::1] -c -v"));
	assert_string_equal(options.target.host, "::1");
	assert_string_equal(options.target.user, "a@corp");
	assert_int_equal(options.target.port, MWS_DEFAULT_PORT);
	assert_string_equal(options.command, "-v");
}

static void test_ways_to_the_host(void **state)
{
	static const char *const cases[][2] = {
		{ "--ssh x ls", "=none -- x 'mwsd --stdio -p 0'" },
		{ "--ssh -p 22 -i k $(a)@x ls", " -l '$(a)' -p 22 -i k -- x " },
		{ "--enroll -p 7 x", "=none -- x 'mwsd --enroll -p 7'" },
		{ "-F config far ls", "ssh -4 -T " },
		{ "-F config far ls", "=none -- far '~/bin/mwsd --stdio -p 0'" },
		{ "-F config a;b@box ls", "go \"a b\" box 7 'a;b' 100% # all" },
		{ "-F config --ssh box ls", "=none -- box " },
		{ "-F config --proxy-command cat far ls", "cat" },
	};
	scratch_write(
		"config",
		"Host far\r\n usessh YES\r\n SSHCommand ssh -4\r\n RemoteProgram=~/bin/mwsd\r\n"
		"Host box\n Port 7\n ProxyCommand go \"a b\" %h %p %r 100%% # all\n");
	for (size_t i = 0; i < MWS_LENGTH(cases); i++) {
		assert_true(parse(cases[i][0]));
		assert_contains(options.target.tunnel_command, cases[i][1]);
	}
	assert_true(parse("-F config --proxy-command none box ls"));
	assert_int_equal(options.target.access, MWS_ACCESS_DIRECT);
	assert_true(parse("-lc ls -p 8"));
	assert_int_equal(options.target.access, MWS_ACCESS_LOCAL);
	assert_string_equal(options.command, "ls -p 8");
}

static void test_mistakes(void **state)
{
	static const char *const cases[][2] = {
		{ "", "no host was given" },
		{ "-c foot", "no host was given" },
		{ "--resume 3 xavier", "an id is written --resume=ID" },
		{ "--resume=-3 xavier", "not a session's id" },
		{ "--end=4294967296 xavier", "not a session's id" },
		{ "--list --end=3 xavier", "only one of" },
		{ "--json xavier foot", "--json goes with --list" },
		{ "xavier \"\"", "no command was given" },
		{ "-l --ssh ls", "only one of" },
		{ "-l -h xavier ls", "two hosts" },
		{ "--enroll xavier ls", "no command" },
		{ "--proxy-command a% x ls", "must be followed by" },
		{ "--proxy-command %r -h -o@x ls", "starts with a dash" },
		{ "xavier -h flash ls", "two hosts" },
		{ "chris@ ls", "[user@]host" },
		{ "@xavier ls", "User needs a value" },
		{ "xavier:22 ls", "give a port with -p" },
		{ "a,b ls", "neither a host's name nor an address" },
		{ "-h", "-h needs a value" },
		{ "-v --colour xavier ls", "unknown option --colour" },
		{ "-p 65536 xavier ls", "Port must be a number" },
		{ "--encoding jpeg xavier ls", "auto, lossless or av1" },
		{ "-o StrictHostKeyChecking=no xavier ls", "ask, accept-new or yes" },
		{ "-F absent xavier ls", "cannot read absent" },
		{ "xavier ls \xff", "not UTF-8" },
	};
	for (size_t i = 0; i < MWS_LENGTH(cases); i++) {
		assert_false(parse(cases[i][0]));
		assert_contains(error.text, cases[i][1]);
	}
}

static void test_the_command_line_wins_over_the_file(void **state)
{
	scratch_write(".config/mws/config",
		      "Host x\n HostName xavier.lab\n User chris\n Port 7\n IdentityFile b\n"
		      " BatchMode yes\n StrictHostKeyChecking yes\n Encoding av1\n");
	assert_true(parse("-p 8 -i a --encoding lossless x ls"));
	assert_string_equal(options.target.host, "xavier.lab");
	assert_string_equal(options.target.user, "chris");
	assert_int_equal(options.target.port, 8);
	assert_int_equal(options.target.key_file_count, 2);
	assert_string_equal(options.target.key_files[0], "a");
	assert_true(options.target.batch);
	assert_int_equal(options.target.host_policy, MWS_HOST_POLICY_REFUSE);
	assert_int_equal(options.target.encoding, MWS_ENCODING_LOSSLESS);
	assert_true(parse("-F none x ls"));
	assert_string_equal(options.target.host, "x");
	assert_int_equal(options.target.host_policy, MWS_HOST_POLICY_ASK);
}

static void test_a_shell_gets_the_words_back(void **state)
{
	static const char alphabet[] = "ab \t\n'\"\\$`!*?~#&|;<>(){}[]=%-";
	uint64_t seed = 1;
	for (int round = 0; round < 40; round++) {
		char word[12] = "", expected[64], output[64] = "";
		for (int64_t i = 0, size = random_between(&seed, 0, sizeof(word) - 1); i < size;
		     i++)
			word[i] = alphabet[random_between(&seed, 0, sizeof(alphabet) - 2)];
		char *line =
			quote_command((char *[]){ "printf", "<%s>", word, "", "z" }, 5, &error);
		assert_non_null(line);
		FILE *shell = popen(line, "r");
		assert_non_null(shell);
		assert_true(fread(output, 1, sizeof(output) - 1, shell) > 0);
		assert_int_equal(pclose(shell), 0);
		free(line);
		snprintf(expected, sizeof(expected), "<%s><><z>", word);
		assert_string_equal(output, expected);
	}
}

static void test_the_longest_command(void **state)
{
	char word[QUOTE_MAX_COMMAND_SIZE + 2] = "";
	memset(word, 'x', QUOTE_MAX_COMMAND_SIZE + 1);
	assert_null(quote_command((char *[]){ word }, 1, &error));
	assert_contains(error.text, "longer than 16000 bytes");
	char *line = quote_command((char *[]){ word + 1 }, 1, &error);
	assert_string_equal(line, word + 1);
	free(line);
}

static void test_stats_are_rates(void **state)
{
	struct stats_sample before = { .time_us = 1000000,
				       .link = { .received_bytes = 500, .sent_packets = 10 },
				       .pictures.video_frames = 9 };
	struct stats_sample now = {
		.time_us = 3000000,
		.link = { .rtt_us = 40500,
			  .queued_bytes = 12,
			  .received_bytes = 1000500,
			  .sent_bytes = 25000,
			  .sent_packets = 210,
			  .lost_packets = 3 },
		.pictures = { .exact_updates = 120, .video_frames = 9 },
	};
	char line[256];
	stats_format(&before, &now, line, sizeof(line));
	assert_string_equal(line,
			    "rtt 40.5 ms, down 4.00 Mbit/s, up 0.10 Mbit/s, loss 1.5%, queue 12 B, "
			    "exact 60/s, av1 0/s (0 lost), coding exact");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		scratch_test(test_forms),
		scratch_test(test_ways_to_the_host),
		scratch_test(test_mistakes),
		scratch_test(test_the_command_line_wins_over_the_file),
		scratch_test(test_a_shell_gets_the_words_back),
		cmocka_unit_test(test_the_longest_command),
		cmocka_unit_test(test_stats_are_rates),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
