/* Breakout's rules, played in simulated time. */
#include "client/apps/breakout/game.h"
#include "client/apps/common/demo.h"
#include "tests/unit/test.h"
#include <math.h>
#include <string.h>

#define FRAME_SECONDS (1 / 60.0F)

static int told[LOST + 1], caught[POWER_COUNT];

static void tell(const struct game *game, enum happening what, float x, float y, int kind)
{
	told[what]++;
	if (what == CAUGHT)
		caught[kind]++;
}

static struct game start(uint32_t luck)
{
	memset(told, 0, sizeof(told));
	struct game game = { .tell = tell, .luck = luck };
	game_start(&game);
	return game;
}

/* With the keys alone: to the lowest falling ball, and meanwhile to any drop. */
static void steer(struct game *game, float aim)
{
	const struct thing *target = NULL;
	for (const struct thing *ball = game->balls; ball < game->balls + MAX_BALLS; ball++) {
		if (!ball->alive)
			continue;
		assert_true(ball->x > 0 && ball->x < FIELD_WIDTH && ball->y > FIELD_TOP);
		if (!target || (ball->dy > 0 && (target->dy < 0 || ball->y > target->y)))
			target = ball;
	}
	bool has_time = target && (target->dy < 0 || target->y < 250);
	for (const struct thing *drop = game->drops; has_time && drop < game->drops + MAX_DROPS;
	     drop++)
		if (drop->alive && drop->y > 400)
			target = drop;
	float gap = target ? target->x + aim - game->paddle_x : 0;
	game->steering = fabsf(gap) < 7 ? 0 : copysignf(1, gap);
}

static void test_every_level_can_be_cleared_without_dragging_on(void **state)
{
	for (uint32_t seed = 1; seed <= 8; seed++) {
		struct game game = start(seed);
		uint32_t whim = seed;
		float aim = 0, seconds = 0;
		for (int level = 0, hits = 0; game.level < 7; seconds += FRAME_SECONDS) {
			if (hits != told[HIT_PADDLE])
				aim = demo_random(&whim, -35, 35);
			hits = told[HIT_PADDLE];
			game.lives = 3;
			game_act(&game);
			steer(&game, aim);
			game_step(&game, FRAME_SECONDS);
			if (game.level != level)
				seconds = 0;
			level = game.level;
			assert_true(seconds < 180);
		}
		assert_int_equal(told[WON], 7);
		assert_true(told[BLEW_UP] && told[SHOT]);
	}
	for (size_t power = 0; power < POWER_COUNT; power++)
		assert_true(caught[power] > 0);
}

static void test_three_misses_end_the_game(void **state)
{
	struct game game = start(1);
	for (int frame = 0; game.phase != GAME_OVER; frame++) {
		assert_true(frame < 60 * 60);
		game_act(&game);
		game.paddle_x = game.balls[0].x < FIELD_WIDTH / 2 ? FIELD_WIDTH : 0;
		game_step(&game, FRAME_SECONDS);
	}
	assert_int_equal(told[MISSED] + told[LOST], 3 + caught[LIFE]);
	game_act(&game);
	assert_true(game.phase == GAME_OVER && game.score > 0);
	game_step(&game, 2);
	game_act(&game);
	assert_true(game.phase == SERVING && game.score == 0 && game.lives == 3);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_three_misses_end_the_game),
		cmocka_unit_test(test_every_level_can_be_cleared_without_dragging_on),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
