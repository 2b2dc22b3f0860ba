/* The cluster's side. What Slurm prints here is in the form that 24.11 gives it. */
#include "compositor/slurm/countdown.h"
#include "compositor/slurm/output.h"
#include "tests/unit/test.h"
#include <stdio.h>
#include <string.h>

static struct mws_slurm_report read_line(const char *line)
{
	char text[1024], *rest = text;
	snprintf(text, sizeof(text), "%s", line);
	struct mws_slurm_report job;
	return output_next_job(&rest, &job) ? job : (struct mws_slurm_report){ 0 };
}

static void test_only_our_jobs_are_read(void **state)
{
	char text[] = "CLUSTER: lab\n"
		      "9|(null)|RUNNING|n2|all|5:00|1798176078|None\n"
		      "8|mercurius|PENDING|n/a|a,b|8:00:00|N/A|ReqNodeNotAvail, Nodes:a|b\033[2J\n"
		      "\n"
		      "7|mercurius|RUNNING\n"
		      "6x|mercurius|RUNNING|n1|all|4:59|1798176078|None\n"
		      "4294967297|mercurius|RUNNING|n1|all|4:59|1798176078|None\n"
		      "5|mercurius too|RUNNING|n1|all|4:59|1798176078|None\n"
		      "4|mercurius|RUNNING|n1|all|4:59|1798176078|None";
	char *rest = text;
	struct mws_slurm_report job;
	assert_true(output_next_job(&rest, &job));
	assert_int_equal(job.id, 8);
	assert_string_equal(job.node, "");
	assert_string_equal(job.partition, "a,b");
	assert_int_equal(job.start_s, 0);
	assert_string_equal(job.reason, "ReqNodeNotAvail, Nodes:a|b?[2J");
	assert_true(output_next_job(&rest, &job));
	assert_int_equal(job.id, 4);
	assert_string_equal(job.node, "n1");
	assert_int_equal(job.start_s, 1798176078);
	assert_string_equal(job.reason, "");
	assert_false(output_next_job(&rest, &job));
}

static void test_time_left(void **state)
{
	static const struct {
		const char *text;
		uint32_t seconds;
	} cases[] = {
		{ "0:07", 7 },
		{ "4:59", 299 },
		{ "8:00:01", 28801 },
		{ "2-03:04:05", 183845 },
		{ "INVALID", 0 },
		{ "UNLIMITED", MWS_SLURM_UNLIMITED },
		{ "NOT_SET", MWS_SLURM_UNLIMITED },
		{ "99999-00:00:00", MWS_SLURM_UNLIMITED },
	};
	for (size_t i = 0; i < MWS_LENGTH(cases); i++) {
		char line[128];
		snprintf(line, sizeof(line), "1|mercurius|RUNNING|n1|all|%s|0|None", cases[i].text);
		assert_int_equal(read_line(line).left_s, cases[i].seconds);
	}
}

static void test_stages(void **state)
{
	static const struct {
		const char *state, *reason;
		enum output_stage stage;
	} cases[] = {
		{ "PENDING", "Resources", OUTPUT_QUEUED },
		{ "CONFIGURING", "None", OUTPUT_PAUSED },
		{ "RUNNING", "Prolog", OUTPUT_PAUSED },
		{ "SUSPENDED", "None", OUTPUT_PAUSED },
		{ "RUNNING", "None", OUTPUT_RUNNING },
		{ "COMPLETING", "None", OUTPUT_ENDING },
		{ "COMPLETING", "TimeLimit", OUTPUT_OVER },
		{ "NODE_FAIL", "NodeDown", OUTPUT_OVER },
		{ "", "", OUTPUT_OVER },
	};
	for (size_t i = 0; i < MWS_LENGTH(cases); i++) {
		char line[128];
		snprintf(line, sizeof(line), "1|mercurius|%s|n1|all|1:00|0|%s", cases[i].state,
			 cases[i].reason);
		struct mws_slurm_report job = read_line(line);
		assert_int_equal(output_get_stage(&job), cases[i].stage);
	}
}

static void test_ids_and_places(void **state)
{
	assert_int_equal(output_read_submitted("12\n"), 12);
	assert_int_equal(output_read_submitted("40 hours remain\n12;lab\nGoodbye\n"), 12);
	assert_int_equal(output_read_submitted("-12\n\n"), 0);
	assert_int_equal(output_find_place("12\n123\n1\n", 12), 1);
	assert_int_equal(output_find_place("12\n123\n1", 1), 3);
	assert_int_equal(output_find_place("12\n123\n", 1), 0);
}

static void test_complaints(void **state)
{
	static const char *const cases[][2] = {
		{ "sbatch: error: invalid partition specified: no\n"
		  "sbatch: error: Batch job submission failed: Invalid partition name specified\n",
		  "invalid partition specified: no; "
		  "Batch job submission failed: Invalid partition name specified" },
		{ "sbatch: unrecognized option '--x'\nTry \"sbatch --help\" for more information\n",
		  "unrecognized option '--x'" },
		{ "\nsbatches cost 100%s", "sbatches cost 100%s" },
		{ "", "" },
	};
	for (size_t i = 0; i < MWS_LENGTH(cases); i++) {
		struct mws_error complaint;
		output_read_complaint("sbatch", cases[i][0], &complaint);
		assert_string_equal(complaint.text, cases[i][1]);
	}
}

/* Follows a job to its end, with each look late by lag_s. Returns the warnings, joined. */
static const char *count_down(uint32_t before_s, uint32_t left_s, uint32_t lag_s)
{
	static char all[256];
	*all = '\0';
	for (int looks = 0; left_s; looks++) {
		assert_true(looks < 1000);
		char text[64];
		countdown_format(text, sizeof(text), 3, left_s);
		if (countdown_is_due(before_s, left_s))
			snprintf(strchr(all, '\0'), sizeof(all) - strlen(all), "%s. ", text);
		before_s = left_s;
		left_s -= MWS_MIN(left_s, countdown_get_pause_s(left_s) + lag_s);
	}
	return all;
}

static void test_warnings(void **state)
{
	static const char all[] =
		"Job 3 ends in 15 minutes. Job 3 ends in 5 minutes. Job 3 ends within a minute. ";
	assert_string_equal(count_down(0, 8 * 3600, 0), all);
	assert_string_equal(count_down(0, 8 * 3600, 7), all);
	assert_string_equal(count_down(0, 600, 0), strstr(all, "Job 3 ends in 5"));
	/* The limit was raised after the last warning; or it was cut. */
	assert_string_equal(count_down(30, 3600, 0), all);
	assert_string_equal(count_down(MWS_SLURM_UNLIMITED, 180, 0),
			    "Job 3 ends in 3 minutes. Job 3 ends within a minute. ");
	assert_false(countdown_is_due(MWS_SLURM_UNLIMITED, MWS_SLURM_UNLIMITED));
	assert_int_equal(countdown_get_pause_s(MWS_SLURM_UNLIMITED), 600);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_only_our_jobs_are_read),
		cmocka_unit_test(test_time_left),
		cmocka_unit_test(test_stages),
		cmocka_unit_test(test_ids_and_places),
		cmocka_unit_test(test_complaints),
		cmocka_unit_test(test_warnings),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
