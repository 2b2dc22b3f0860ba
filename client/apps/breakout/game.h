/* The rules of Breakout. It knows nothing of windows or sound, and takes time as an argument. */
#pragma once

#include "levels.h"
#include <stdbool.h>
#include <stdint.h>

#define FIELD_WIDTH 800.0F
#define FIELD_HEIGHT 600.0F
#define FIELD_TOP 52.0F /* below the score */
#define WALL 10.0F
#define BRICK_WIDTH 60.0F
#define BRICK_HEIGHT 24.0F
#define BRICKS_TOP 100.0F
#define PADDLE_Y 560.0F /* of its top */
#define PADDLE_HEIGHT 14.0F
#define BALL_RADIUS 7.0F
#define POWER_SECONDS 14.0F

enum {
	MAX_BALLS = 9,
	MAX_DROPS = 8,
	MAX_SHOTS = 12,
	MAX_LIVES = 6,
};

enum phase {
	SERVING,
	PLAYING,
	CLEARED,
	GAME_OVER
};

/* The first three last for a while. */
enum power {
	WIDE,
	LASER,
	FIRE,
	TIMED_POWERS,
	SPLIT = TIMED_POWERS,
	SLOW,
	LIFE,
	POWER_COUNT
};

/* What the game tells of, for the eye and the ear. */
enum happening {
	SERVED,
	HIT_PADDLE,
	HIT_WALL,
	DENTED,
	BROKE,
	BLEW_UP,
	CAUGHT,
	SHOT,
	MISSED,
	WON,
	LOST
};

/* A ball, whose dx and dy have a length of 1; or a drop or a shot. */
struct thing {
	bool alive;
	float x, y, dx, dy;
	enum power power;
};

struct brick {
	char kind; /* as in levels.h; 0 once it is gone */
	int strength;
	float fuse; /* seconds until a blast breaks it, or 0 */
};

struct game {
	/* Input: from -1 to 1 for a key that is held, and else where the paddle is. */
	float steering, paddle_x;
	/* kind is the brick's, or the power that was caught. */
	void (*tell)(const struct game *game, enum happening what, float x, float y, int kind);
	uint32_t luck;

	enum phase phase;
	int level, lives, score;
	int streak; /* bricks since the paddle last hit a ball */
	int bricks_left;
	float paddle_width, speed, reload, phase_seconds;
	float powers[TIMED_POWERS]; /* seconds left */
	struct brick bricks[LEVEL_ROWS][LEVEL_COLUMNS];
	struct thing balls[MAX_BALLS], drops[MAX_DROPS], shots[MAX_SHOTS];
};

/* Keeps tell and luck. */
void game_start(struct game *game);
/* The one button: it serves, or starts again. */
void game_act(struct game *game);
void game_step(struct game *game, float seconds);
int game_get_multiplier(const struct game *game);
