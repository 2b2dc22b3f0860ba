#include "compositor/daemon/throttle.h"
#include "protocol/util/clock.h"
#include "protocol/util/macros.h"
#include "tests/unit/test.h"
#include <stdio.h>
#include <string.h>

static struct throttle throttle;
static int64_t now_us;

static int reset(void **state)
{
	memset(&throttle, 0, sizeof(throttle));
	now_us = MWS_SECOND;
	return 0;
}

/* Returns the seconds that the attempt had to wait. */
static int try(const char *address, const char *device, const char *user, bool right)
{
	struct attempt attempt;
	attempt_init(&attempt, address, device, mws_text(user), now_us);
	for (int64_t wait_us; (wait_us = throttle_admit(&throttle, &attempt, now_us));)
		now_us += wait_us;
	if (right)
		throttle_forgive(&throttle, &attempt, now_us);
	return (now_us - attempt.asked_us) / MWS_SECOND;
}

static void test_a_network_is_slowed_and_later_forgotten(void **state)
{
	static const int waits_s[] = { 0, 0, 0, 1, 2, 4, 8, 16, 32, 32 };
	for (int i = 0; i < (int)MWS_LENGTH(waits_s); i++) {
		char address[32];
		snprintf(address, sizeof(address), "2001:db8::%d", i);
		assert_int_equal(try(address, address, address, false), waits_s[i]);
	}
	assert_int_equal(try("2001:db8:1::1", "laptop", "ada", false), 0);
	now_us += 901 * MWS_SECOND;
	assert_int_equal(try("2001:db8::1", "laptop", "ada", false), 0);
}

static void test_the_real_user_is_never_locked_out(void **state)
{
	try("192.0.2.1", "laptop", "ada", true);
	for (int i = 0; i < 100; i++)
		try("192.0.2.1", "guesser", "ADA", false);
	assert_int_equal(try("192.0.2.1", "laptop", "ada", true), 0);
	assert_int_equal(try("192.0.2.2", "new laptop", "ada", true), 4);
	assert_int_equal(try("192.0.2.2", "new laptop", "bob", true), 0);
}

static void test_a_guessers_own_account_wipes_nothing(void **state)
{
	for (int i = 0; i < 10; i++) {
		try("192.0.2.1", "guesser", "ada", false);
		try("192.0.2.1", "guesser", "eve", true);
	}
	assert_int_equal(try("192.0.2.1", "guesser", "ada", false), 32);
}

static void test_a_stolen_device_is_slowed_too(void **state)
{
	try("192.0.2.1", "laptop", "ada", true);
	for (int i = 0; i < 10; i++)
		try("192.0.2.1", "laptop", "ada", false);
	assert_int_equal(try("192.0.2.9", "laptop", "ada", false), 32);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(test_a_network_is_slowed_and_later_forgotten, reset),
		cmocka_unit_test_setup(test_the_real_user_is_never_locked_out, reset),
		cmocka_unit_test_setup(test_a_guessers_own_account_wipes_nothing, reset),
		cmocka_unit_test_setup(test_a_stolen_device_is_slowed_too, reset),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
