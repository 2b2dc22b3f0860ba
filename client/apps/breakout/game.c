#include "game.h"

#include "../common/demo.h"
#include <math.h>
#include <string.h>

/* No ball passes through a brick in a step this short. */
#define STEP_SECONDS 0.004F
#define PADDLE_SPEED 720.0F
#define PADDLE_WIDTH 108.0F
#define WIDE_PADDLE_WIDTH 168.0F
#define SERVE_SPEED 370.0F
#define TOP_SPEED 700.0F
#define DROP_SPEED 170.0F
#define SHOT_SPEED 820.0F
#define RELOAD_SECONDS 0.42F
#define FUSE_SECONDS 0.07F
#define CLEARED_SECONDS 2.0F
/* From straight up, at the paddle's ends. */
#define WIDEST_ANGLE 1.05F
/* A flatter ball would take ages to come down. */
#define LEAST_CLIMB 0.28F
/* With no more bricks than this, the game helps to find them. */
#define LAST_BRICKS 8

static float get_serve_speed(const struct game *game)
{
	return fminf(SERVE_SPEED + 22 * (float)game->level, TOP_SPEED - 80);
}

static void set_phase(struct game *game, enum phase phase)
{
	game->phase = phase;
	game->phase_seconds = 0;
	game->streak = 0;
	game->speed = get_serve_speed(game);
	memset(game->powers, 0, sizeof(game->powers));
	memset(game->balls, 0, sizeof(game->balls));
	memset(game->drops, 0, sizeof(game->drops));
	memset(game->shots, 0, sizeof(game->shots));
	game->balls[0] = (struct thing){ .alive = phase == SERVING,
					 .x = game->paddle_x,
					 .y = PADDLE_Y - BALL_RADIUS };
}

static void build_level(struct game *game)
{
	const struct level *level = level_get(game->level);
	game->bricks_left = 0;
	for (int row = 0; row < LEVEL_ROWS; row++) {
		for (int column = 0; column < LEVEL_COLUMNS; column++) {
			struct brick brick = { .kind = level->rows[row][column] };
			if (brick.kind == '.')
				brick.kind = 0;
			brick.strength = brick.kind == BRICK_TOUGH ? 2 : 1;
			game->bricks[row][column] = brick;
			game->bricks_left += brick.kind && brick.kind != BRICK_STEEL;
		}
	}
	set_phase(game, SERVING);
}

void game_start(struct game *game)
{
	*game = (struct game){ .tell = game->tell,
			       .luck = game->luck,
			       .lives = 3,
			       .paddle_x = FIELD_WIDTH / 2,
			       .paddle_width = PADDLE_WIDTH };
	build_level(game);
}

int game_get_multiplier(const struct game *game)
{
	return game->streak < 21 ? 1 + game->streak / 3 : 8;
}

/* angle is clockwise from straight up. */
static void aim(struct thing *ball, float angle)
{
	ball->dx = sinf(angle);
	ball->dy = -cosf(angle);
	if (fabsf(ball->dy) < LEAST_CLIMB) {
		ball->dy = copysignf(LEAST_CLIMB, ball->dy);
		ball->dx = copysignf(sqrtf(1 - LEAST_CLIMB * LEAST_CLIMB), ball->dx);
	}
}

static void turn(struct thing *ball, float angle)
{
	aim(ball, atan2f(ball->dx, -ball->dy) + angle);
}

static void spawn(struct thing *things, size_t count, struct thing thing)
{
	thing.alive = true;
	for (size_t i = 0; i < count; i++) {
		if (!things[i].alive) {
			things[i] = thing;
			return;
		}
	}
}

void game_act(struct game *game)
{
	/* Not at once, so that a last frantic press does not wipe the score away. */
	if (game->phase == GAME_OVER && game->phase_seconds > 1)
		game_start(game);
	else if (game->phase == SERVING) {
		game->phase = PLAYING;
		aim(&game->balls[0], game->steering * 0.4F + demo_random(&game->luck, -0.2F, 0.2F));
		game->tell(game, SERVED, game->paddle_x, PADDLE_Y, 0);
	}
}

static void maybe_drop(struct game *game, float x, float y)
{
	static const enum power odds[] = { WIDE,  WIDE,  WIDE,  WIDE,  SPLIT, SPLIT,
					   SPLIT, SPLIT, SPLIT, LASER, LASER, LASER,
					   FIRE,  FIRE,  SLOW,  SLOW,  LIFE };
	const size_t count = LENGTH(odds);
	bool is_late = game->bricks_left <= LAST_BRICKS;
	if (demo_random(&game->luck, 0, 1) > (is_late ? 0.4F : 0.12F))
		return;
	size_t pick = (size_t)demo_random(&game->luck, 0, (float)count) % count;
	spawn(game->drops, MAX_DROPS,
	      (struct thing){ .x = x, .y = y, .power = is_late ? LASER : odds[pick] });
}

static void light_neighbours(struct game *game, int row, int column)
{
	for (int r = row - 1; r <= row + 1; r++)
		for (int c = column - 1; c <= column + 1; c++)
			if (r >= 0 && r < LEVEL_ROWS && c >= 0 && c < LEVEL_COLUMNS &&
			    game->bricks[r][c].kind && !game->bricks[r][c].fuse)
				game->bricks[r][c].fuse = FUSE_SECONDS;
}

static void strike(struct game *game, int row, int column, int force)
{
	struct brick *brick = &game->bricks[row][column];
	float x = WALL + ((float)column + 0.5F) * BRICK_WIDTH;
	float y = BRICKS_TOP + ((float)row + 0.5F) * BRICK_HEIGHT;
	char kind = brick->kind;
	brick->fuse = 0;
	/* Steel yields to fire and blasts, and to anything once it guards the last bricks. */
	bool holds = kind == BRICK_STEEL && force == 1 && game->bricks_left > LAST_BRICKS;
	if (holds || (brick->strength -= force) > 0) {
		game->tell(game, DENTED, x, y, kind);
		return;
	}
	brick->kind = 0;
	game->bricks_left -= kind != BRICK_STEEL;
	game->score += (kind == BRICK_TOUGH ? 30 : 10) * game_get_multiplier(game);
	game->tell(game, kind == BRICK_BOMB ? BLEW_UP : BROKE, x, y, kind);
	game->streak++;
	if (kind == BRICK_BOMB)
		light_neighbours(game, row, column);
	maybe_drop(game, x, y);
}

/* Strikes the brick at a point, and returns its kind, or 0 if there is none. */
static char strike_at(struct game *game, float x, float y, int force)
{
	int row = (int)floorf((y - BRICKS_TOP) / BRICK_HEIGHT);
	int column = (int)floorf((x - WALL) / BRICK_WIDTH);
	if (row < 0 || row >= LEVEL_ROWS || column < 0 || column >= LEVEL_COLUMNS)
		return 0;
	char kind = game->bricks[row][column].kind;
	if (kind)
		strike(game, row, column, force);
	return kind;
}

/* Moves a ball along one axis, and turns it back if its leading edge meets a brick. */
static void slide(struct game *game, struct thing *ball, bool sideways, float distance)
{
	float *place = sideways ? &ball->x : &ball->y, *heading = sideways ? &ball->dx : &ball->dy;
	float edge = *place + *heading * distance + copysignf(BALL_RADIUS, *heading);
	float across = sideways ? ball->y : ball->x;
	bool burning = game->powers[FIRE] > 0;
	/* Its middle first, so that a ball on a seam breaks the brick that it is mostly over. */
	static const float offsets[] = { 0, -0.7F * BALL_RADIUS, 0.7F * BALL_RADIUS };
	char kind = 0;
	for (size_t i = 0; !kind && i < LENGTH(offsets); i++)
		kind = strike_at(game, sideways ? edge : across + offsets[i],
				 sideways ? across + offsets[i] : edge, 1 + burning);
	if (!kind || burning) {
		*place += *heading * distance;
		return;
	}
	*heading = -*heading;
	/* Or it might bounce between steel and a wall for ever. */
	if (kind == BRICK_STEEL)
		turn(ball, demo_random(&game->luck, -0.06F, 0.06F));
}

static bool touches_paddle(const struct game *game, const struct thing *thing, float reach_x,
			   float reach_y)
{
	return fabsf(thing->x - game->paddle_x) <= game->paddle_width / 2 + reach_x &&
		thing->y + reach_y >= PADDLE_Y && thing->y <= PADDLE_Y + PADDLE_HEIGHT;
}

static void move_ball(struct game *game, struct thing *ball, float seconds)
{
	slide(game, ball, true, game->speed * seconds);
	slide(game, ball, false, game->speed * seconds);
	bool at_side = (ball->x < WALL + BALL_RADIUS && ball->dx < 0) ||
		(ball->x > FIELD_WIDTH - WALL - BALL_RADIUS && ball->dx > 0);
	bool at_top = ball->y < FIELD_TOP + BALL_RADIUS && ball->dy < 0;
	ball->dx = at_side ? -ball->dx : ball->dx;
	ball->dy = at_top ? -ball->dy : ball->dy;
	if (at_side || at_top)
		game->tell(game, HIT_WALL, ball->x, ball->y, 0);
	if (ball->dy > 0 && touches_paddle(game, ball, BALL_RADIUS, BALL_RADIUS)) {
		float offset = (ball->x - game->paddle_x) / (game->paddle_width / 2 + BALL_RADIUS);
		aim(ball, offset * WIDEST_ANGLE + demo_random(&game->luck, -0.02F, 0.02F));
		game->streak = 0;
		game->speed = fminf(game->speed + 5, TOP_SPEED);
		game->tell(game, HIT_PADDLE, ball->x, PADDLE_Y, 0);
		if (game->bricks_left <= LAST_BRICKS)
			maybe_drop(game, demo_random(&game->luck, 100, FIELD_WIDTH - 100),
				   FIELD_TOP + 20);
	}
	ball->alive = ball->y < FIELD_HEIGHT + BALL_RADIUS;
}

static void split_balls(struct game *game)
{
	struct thing before[MAX_BALLS];
	memcpy(before, game->balls, sizeof(before));
	for (size_t i = 0; i < MAX_BALLS; i++) {
		for (int side = -1; before[i].alive && side <= 1; side += 2) {
			struct thing twin = before[i];
			turn(&twin, 0.4F * (float)side);
			spawn(game->balls, MAX_BALLS, twin);
		}
	}
}

static void move_drop(struct game *game, struct thing *drop, float seconds)
{
	drop->y += DROP_SPEED * seconds;
	bool caught = touches_paddle(game, drop, 26, 10);
	drop->alive = !caught && drop->y < FIELD_HEIGHT + 10;
	if (!caught)
		return;
	game->score += 50;
	if (drop->power < TIMED_POWERS)
		game->powers[drop->power] = drop->power == WIDE ? POWER_SECONDS : POWER_SECONDS / 2;
	else if (drop->power == SPLIT)
		split_balls(game);
	else if (drop->power == SLOW)
		game->speed = get_serve_speed(game) * 0.8F;
	else
		game->lives += game->lives < MAX_LIVES;
	game->tell(game, CAUGHT, drop->x, PADDLE_Y, drop->power);
}

static void work_laser(struct game *game, float seconds)
{
	if ((game->reload -= seconds) <= 0 && game->powers[LASER] > 0) {
		game->reload = RELOAD_SECONDS;
		for (int side = -1; side <= 1; side += 2)
			spawn(game->shots, MAX_SHOTS,
			      (struct thing){ .x = game->paddle_x +
						      (float)side * (game->paddle_width / 2 - 10),
					      .y = PADDLE_Y });
		game->tell(game, SHOT, game->paddle_x, PADDLE_Y, 0);
	}
	for (struct thing *shot = game->shots; shot < game->shots + MAX_SHOTS; shot++) {
		shot->y -= shot->alive ? SHOT_SPEED * seconds : 0;
		shot->alive =
			shot->alive && shot->y > FIELD_TOP && !strike_at(game, shot->x, shot->y, 1);
	}
}

static void burn_fuses(struct game *game, float seconds)
{
	for (int row = 0; row < LEVEL_ROWS; row++) {
		for (int column = 0; column < LEVEL_COLUMNS; column++) {
			struct brick *brick = &game->bricks[row][column];
			if (brick->fuse > 0 && (brick->fuse -= seconds) <= 0)
				strike(game, row, column, 2);
		}
	}
}

static void play(struct game *game, float seconds)
{
	for (size_t i = 0; i < TIMED_POWERS; i++)
		game->powers[i] = fmaxf(game->powers[i] - seconds, 0);
	for (size_t i = 0; i < MAX_DROPS; i++)
		if (game->drops[i].alive)
			move_drop(game, &game->drops[i], seconds);
	work_laser(game, seconds);
	burn_fuses(game, seconds);
	bool has_ball = false;
	for (size_t i = 0; i < MAX_BALLS; i++) {
		if (game->balls[i].alive)
			move_ball(game, &game->balls[i], seconds);
		has_ball |= game->balls[i].alive;
	}
	if (!game->bricks_left) {
		game->score += 250 * game->lives;
		set_phase(game, CLEARED);
		game->tell(game, WON, FIELD_WIDTH / 2, FIELD_HEIGHT / 2, 0);
	} else if (!has_ball) {
		set_phase(game, --game->lives ? SERVING : GAME_OVER);
		game->tell(game, game->lives ? MISSED : LOST, game->paddle_x, PADDLE_Y, 0);
	}
}

static void move_paddle(struct game *game, float seconds)
{
	float width = game->powers[WIDE] > 0 ? WIDE_PADDLE_WIDTH : PADDLE_WIDTH;
	game->paddle_width += demo_clamp(width - game->paddle_width, -300 * seconds, 300 * seconds);
	float margin = WALL + game->paddle_width / 2;
	game->paddle_x = demo_clamp(game->paddle_x + game->steering * PADDLE_SPEED * seconds,
				    margin, FIELD_WIDTH - margin);
}

void game_step(struct game *game, float seconds)
{
	int steps = (int)(seconds / STEP_SECONDS) + 1;
	for (int i = 0; i < steps; i++) {
		move_paddle(game, seconds / (float)steps);
		if (game->phase == PLAYING)
			play(game, seconds / (float)steps);
	}
	game->phase_seconds += seconds;
	if (game->phase == SERVING)
		game->balls[0].x = game->paddle_x;
	if (game->phase == CLEARED && game->phase_seconds > CLEARED_SECONDS) {
		game->level++;
		build_level(game);
	}
}
