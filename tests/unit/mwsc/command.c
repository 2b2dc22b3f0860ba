/* The command's messages from a host that does not keep to the rules. */
#include "client/mwsc/command.h"
#include "tests/unit/test.h"
#include <unistd.h>

static uint32_t exec_id;
static uint64_t credit_given;
static struct mws_fault fault;

static void record(void *data, const struct mws_msg *msg)
{
	if (msg->type == MWS_EXEC_REQUEST)
		exec_id = msg->exec_request.exec_id;
	if (msg->type == MWS_EXEC_CREDIT)
		credit_given += msg->exec_credit.bytes;
}

static struct command *create(void)
{
	struct mws_error error;
	return command_create("true", record, NULL, &error);
}

static bool give_data(struct command *command, uint32_t id, uint8_t pipe, size_t size)
{
	static const uint8_t zeros[16000];
	return command_handle(command,
			      &(struct mws_msg){ .type = MWS_EXEC_DATA,
						 .exec_data = { id, pipe, { zeros, size } } },
			      &fault);
}

static void test_statuses(void **state)
{
	static const uint32_t cases[][3] = {
		{ MWS_EXEC_EXITED, 0, 0 },
		{ MWS_EXEC_EXITED, 3, 3 },
		{ MWS_EXEC_EXITED, 256, 255 },
		{ MWS_EXEC_KILLED, 9, 137 },
		{ MWS_EXEC_KILLED, UINT32_MAX - 127, 255 },
		{ MWS_EXEC_FAILED, 0, 255 },
	};
	for (size_t i = 0; i < MWS_LENGTH(cases); i++) {
		struct command *command = create();
		struct mws_msg result = { .type = MWS_EXEC_RESULT,
					  .exec_result = { .exec_id = exec_id,
							   .status = cases[i][0],
							   .value = cases[i][1] } };
		assert_int_equal(command_get_status(command), -1);
		assert_true(command_handle(command, &result, &fault));
		assert_false(command_handle(command, &result, &fault));
		assert_int_equal(command_get_status(command), cases[i][2]);
		command_destroy(command);
	}
}

static void test_data_for_no_pipe_is_refused(void **state)
{
	struct command *command = create();
	assert_false(give_data(command, exec_id + 1, 1, 1));
	assert_false(give_data(command, exec_id, 0, 1));
	assert_true(give_data(command, exec_id, 1, 0));
	assert_false(give_data(command, exec_id, 1, 1));
	assert_false(fault.fatal);
	assert_false(command_is_drained(command));
	assert_true(give_data(command, exec_id, 2, 0));
	assert_true(command_is_drained(command));
	command_destroy(command);
}

static void test_a_stuck_reader_neither_blocks_nor_lifts_the_credit(void **state)
{
	int ends[2], saved = dup(STDOUT_FILENO);
	assert_int_equal(pipe(ends), 0);
	dup2(ends[1], STDOUT_FILENO);
	struct command *command = create();
	uint64_t taken = 0;
	while (taken < 4 * MWS_EXEC_INITIAL_CREDIT && give_data(command, exec_id, 1, 16000))
		taken += 16000;
	struct mws_fault refusal = fault;
	uint64_t allowed = MWS_EXEC_INITIAL_CREDIT + credit_given;

	/* The pump must stop before standard output is the test's again. */
	close(ends[0]);
	command_cut_off(command);
	for (struct pollfd fds[COMMAND_FD_COUNT]; !command_is_drained(command);) {
		command_prepare(command, fds);
		poll(fds, COMMAND_FD_COUNT, -1);
		command_dispatch(command, fds);
	}
	command_destroy(command);
	assert_true(saved >= 0 && dup2(saved, STDOUT_FILENO) >= 0);

	assert_true(refusal.fatal);
	assert_in_range(taken, allowed - 16000, allowed);
	assert_in_range(taken, MWS_EXEC_INITIAL_CREDIT - 16000, 2 * MWS_EXEC_INITIAL_CREDIT);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_statuses),
		cmocka_unit_test(test_data_for_no_pipe_is_refused),
		cmocka_unit_test(test_a_stuck_reader_neither_blocks_nor_lifts_the_credit),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
