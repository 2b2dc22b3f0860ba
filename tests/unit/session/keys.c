#include "compositor/session/keys.h"

#include "protocol/util/clock.h"
#include "tests/unit/test.h"
#include <string.h>

/* What the program was told: a capital for a press, a small letter for a release. */
static char told[128];

static void record(struct keys *keys, uint32_t code, bool down)
{
	told[strlen(told)] = (down ? 'A' : 'a') + code;
}

static struct keys fresh(uint32_t repeat_delay_ms)
{
	memset(told, 0, sizeof(told));
	return (struct keys){ .send = record, .repeat_delay_ms = repeat_delay_ms };
}

static void a_stall_before_the_release_types_one_letter(void **state)
{
	for (uint32_t delay_ms = 200; delay_ms <= 1000; delay_ms += 100) {
		struct keys keys = fresh(delay_ms);
		keys_press(&keys, 0, true, 5000, 0);
		int64_t deadline_us = keys_watch(&keys, 0);
		assert_true(deadline_us < delay_ms * MWS_MS);
		assert_int_equal(keys_watch(&keys, deadline_us), MWS_NEVER);
		assert_string_equal(told, "Aa");

		/* The link returns, with all that it held back. */
		keys_confirm(&keys, 0, 5050, MWS_SECOND);
		keys_confirm(&keys, 0, 5100, MWS_SECOND);
		keys_release(&keys, 0);
		assert_string_equal(told, "Aa");
	}
}

static void a_confirmed_key_stays_down(void **state)
{
	struct keys keys = fresh(600);
	keys_press(&keys, 0, true, 0, 0);
	for (int ms = 50; ms < 3000; ms += 50) {
		assert_true(keys_watch(&keys, ms * MWS_MS) > ms * MWS_MS);
		keys_confirm(&keys, 0, ms, ms * MWS_MS);
	}
	assert_string_equal(told, "A");
}

static void a_key_held_through_a_stall_goes_down_again(void **state)
{
	struct keys keys = fresh(600);
	uint32_t pressed_ms = UINT32_MAX - 100; /* the terminal's clock wraps */
	keys_press(&keys, 0, true, pressed_ms, 0);
	keys_watch(&keys, MWS_SECOND);
	keys_confirm(&keys, 0, pressed_ms + 550, MWS_SECOND);
	assert_string_equal(told, "Aa");
	keys_confirm(&keys, 0, pressed_ms + 600, MWS_SECOND);
	keys_release(&keys, 0);
	assert_string_equal(told, "AaAa");
}

static void silence_leaves_modifiers_down(void **state)
{
	struct keys keys = fresh(600);
	keys_press(&keys, 1, false, 0, 0);
	assert_int_equal(keys_watch(&keys, 10 * MWS_SECOND), MWS_NEVER);
	assert_string_equal(told, "B");
	keys_release_all(&keys);
	assert_string_equal(told, "Bb");
}

static void presses_and_releases_always_pair(void **state)
{
	struct keys keys = fresh(600);
	keys_release(&keys, 2);
	keys_confirm(&keys, 2, 9000, 0);
	keys_press(&keys, 0, true, 0, 0);
	keys_press(&keys, 0, true, 0, 0);
	assert_string_equal(told, "AaA");
	for (uint32_t code = 1; code < KEYS_MAX + 8; code++)
		keys_press(&keys, code, true, 0, 0);
	keys_release_all(&keys);
	assert_int_equal(strlen(told), 2 + 2 * KEYS_MAX);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_stall_before_the_release_types_one_letter),
		cmocka_unit_test(a_confirmed_key_stays_down),
		cmocka_unit_test(a_key_held_through_a_stall_goes_down_again),
		cmocka_unit_test(silence_leaves_modifiers_down),
		cmocka_unit_test(presses_and_releases_always_pair),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
