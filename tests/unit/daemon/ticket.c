#include "compositor/daemon/ticket.h"
#include "protocol/util/clock.h"
#include "tests/unit/test.h"

static void test_a_ticket_works_once_and_soon(void **state)
{
	struct ticket ticket, other;
	assert_true(ticket_init(&ticket, MWS_SECOND) && ticket_init(&other, MWS_SECOND));
	struct mws_ticket secret = ticket.secret;
	struct mws_bytes right = mws_text(secret.text);
	assert_false(ticket_spend(&ticket, mws_text(other.secret.text), MWS_SECOND));
	assert_false(ticket_spend(&ticket, mws_text(""), MWS_SECOND));
	assert_false(ticket_spend(&ticket, right, 31 * MWS_SECOND));
	assert_true(ticket_spend(&ticket, right, 30 * MWS_SECOND));
	assert_false(ticket_spend(&ticket, right, 30 * MWS_SECOND));
	static const uint8_t wiped[MWS_TICKET_LENGTH];
	assert_false(ticket_spend(&ticket, (struct mws_bytes){ wiped, sizeof(wiped) }, MWS_SECOND));
}

int main(void)
{
	const struct CMUnitTest tests[] = { cmocka_unit_test(test_a_ticket_works_once_and_soon) };
	return cmocka_run_group_tests(tests, NULL, NULL);
}
