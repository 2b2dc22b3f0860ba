/* A session's states, on a clock of the test's own. */
#include "compositor/monitor/life.h"

#include "protocol/util/clock.h"
#include "tests/unit/test.h"

static bool attach(struct life *life, uint8_t token, bool automatic)
{
	uint8_t bytes[MWS_RESUME_TOKEN_SIZE] = { token };
	return life_attach(life,
			   &(struct mws_msg_attach){ .grace_s = 10,
						     .detached_s = 1000,
						     .automatic = automatic,
						     .token = { bytes, sizeof(bytes) } });
}

static void expect_state(const struct life *life, enum MwsSessionState state, int64_t deadline_us)
{
	assert_int_equal(life->record.entry.state, state);
	assert_int_equal(life->deadline_us, deadline_us);
}

static void only_the_newest_attachment_starts_the_grace_period_and_only_once(void **state)
{
	struct life life = { 0 };
	assert_true(attach(&life, 1, false) && attach(&life, 2, false));
	assert_false(life_lose(&life, 1, 0));
	expect_state(&life, MWS_SESSION_ACTIVE, MWS_NEVER);
	assert_true(life_lose(&life, 2, MWS_SECOND));
	assert_false(life_lose(&life, 2, 5 * MWS_SECOND));
	expect_state(&life, MWS_SESSION_GRACE, 11 * MWS_SECOND);
	assert_false(attach(&life, 1, true));
	assert_true(attach(&life, 2, true));
	expect_state(&life, MWS_SESSION_ACTIVE, MWS_NEVER);
}

static void a_kept_session_may_be_returned_to_until_it_is_detached_on_purpose(void **state)
{
	struct life life = { .record.keep = true };
	assert_true(attach(&life, 1, false) && life_lose(&life, 1, 0));
	expect_state(&life, MWS_SESSION_DETACHED, 1000 * MWS_SECOND);
	assert_true(attach(&life, 1, true) && life_lose(&life, 2, 0));
	assert_true(life_detach(&life, MWS_SECOND));
	assert_false(attach(&life, 1, true));
	expect_state(&life, MWS_SESSION_DETACHED, 1000 * MWS_SECOND);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(only_the_newest_attachment_starts_the_grace_period_and_only_once),
		cmocka_unit_test(a_kept_session_may_be_returned_to_until_it_is_detached_on_purpose),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
