/* A terminal's view of a move, as streams overtake each other; and of lists of sessions. */
#include "client/lib/stay.h"

#include "tests/unit/test.h"
#include <string.h>

static struct mws_stay stay;
static struct mws_fault fault;
static char heard[16];

static int set_up(void **state)
{
	mws_stay_init(&stay);
	memset(heard, 0, sizeof(heard));
	return 0;
}

static int tear_down(void **state)
{
	mws_stay_finish(&stay);
	return 0;
}

static bool sort(struct mws_frame frame)
{
	struct mws_msg msg;
	bool is_current;
	assert_true(mws_msg_unpack(frame, &msg, &fault));
	bool good = mws_stay_sort(&stay, frame, &msg, &is_current, &fault);
	if (is_current && msg.type == MWS_EXEC_DATA)
		heard[strlen(heard)] = (char)*msg.exec_data.data.data;
	return good;
}

static void replay(void *data, struct mws_frame frame)
{
	assert_true(sort(frame));
}

static bool receive(struct mws_msg msg)
{
	uint8_t space[MWS_MAX_MESSAGE_SIZE];
	struct mws_frame frame;
	assert_true(mws_msg_pack(
		&msg, &(struct mws_writer){ .data = space, .capacity = sizeof(space) }, &frame));
	return sort(frame);
}

static bool say(uint16_t stream, const char *letter)
{
	return receive((struct mws_msg){
		.type = MWS_EXEC_DATA, .stream = stream, .exec_data.data = mws_text(letter) });
}

static bool mark(uint16_t stream, uint32_t number)
{
	return receive((struct mws_msg){
		.type = MWS_ATTACHMENT, .stream = stream, .attachment = { number } });
}

static bool complete(uint32_t number)
{
	bool good = receive((struct mws_msg){ .type = MWS_SESSION_RESUME_COMPLETE,
					      .session_resume_complete.attachment = number });
	mws_stay_replay(&stay, replay, NULL);
	return good;
}

static void early_messages_wait_and_late_ones_are_dropped(void **state)
{
	assert_true(say(16, "a") && mark(16, 2) && say(16, "c") && mark(16, 3) && say(16, "e"));
	assert_true(say(17, "b") && complete(2) && say(17, "X"));
	assert_string_equal(heard, "abc");
	assert_true(mark(17, 2) && say(17, "d") && complete(3) && say(17, "Y") && say(16, "f"));
	assert_string_equal(heard, "abcdef");
	assert_int_equal(stay.early_bytes, 0);
	assert_false(complete(3));
}

static void a_move_that_never_comes_costs_a_bounded_amount(void **state)
{
	static char large[16000];
	memset(large, 'x', sizeof(large) - 1);
	assert_true(mark(16, 2));
	int count = 0;
	while (count < 10000 && say(16, large))
		count++;
	assert_true(fault.fatal);
	assert_in_range(count, 1000, 3000);
}

static void offers_are_checked_and_made_safe_to_show(void **state)
{
	uint8_t space[MWS_SESSION_ENTRY_MAX_SIZE];
	struct mws_writer writer = { .data = space, .capacity = sizeof(space) };
	struct mws_session_entry entry = { .id = 7, .state = MWS_SESSION_DETACHED };
	memset(entry.command, '\x1b', sizeof(entry.command) - 1);
	memset(entry.programs, 'p', sizeof(entry.programs) - 1);
	mws_session_entry_write(&entry, &writer);
	assert_false(writer.failed);
	for (size_t size = 1; size < writer.size; size++)
		assert_false(mws_stay_add_offer(&stay, (struct mws_bytes){ space, size }, &fault));
	for (int i = 0; i < MWS_MAX_OFFERED; i++)
		assert_true(mws_stay_add_offer(&stay, mws_written(&writer), &fault));
	assert_false(mws_stay_add_offer(&stay, mws_written(&writer), &fault));
	assert_int_equal(strspn(stay.offer[0].command, "?"), sizeof(entry.command) - 1);
	assert_string_equal(stay.offer[0].programs, entry.programs);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(early_messages_wait_and_late_ones_are_dropped,
						set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_move_that_never_comes_costs_a_bounded_amount,
						set_up, tear_down),
		cmocka_unit_test_setup_teardown(offers_are_checked_and_made_safe_to_show, set_up,
						tear_down),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
