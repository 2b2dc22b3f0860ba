#include "view.h"

#include "../common/sprites.h"
#include <math.h>

enum {
	MAX_BITS = 256,
	TRAIL_LENGTH = 6,
};

#define INK 0xf4f0ff
#define AMBER 0xffc27d
#define NIGHT 0x0b0c26
#define FLAME 0xff7a3c

static const struct {
	const char *name;
	uint32_t color;
} powers[POWER_COUNT] = {
	[WIDE] = { "WIDE", 0x6cc7ff }, [LASER] = { "LASER", 0xff6b81 },
	[FIRE] = { "FIRE", 0xffa45c }, [SPLIT] = { "SPLIT", 0x7be0a8 },
	[SLOW] = { "SLOW", 0xb69cff }, [LIFE] = { "LIFE", 0xffdc73 },
};

enum bit_kind {
	SHARD,
	RING,
	LABEL
};

/* Something that flies, spreads or rises for a moment, and has no part in the game. */
struct bit {
	enum bit_kind kind;
	float x, y, dx, dy, size, life, left;
	uint32_t color;
	int multiplier;
};

static struct {
	struct bit bits[MAX_BITS];
	size_t next;
	uint32_t luck;
	struct thing trails[TRAIL_LENGTH][MAX_BALLS]; /* the newest first */
	float recoil;
} view;

static uint32_t get_brick_color(int kind)
{
	static const uint32_t plain[] = {
		0xff6b81, 0xffa45c, 0xffdc73, 0x7be0a8, 0x6cc7ff, 0xb69cff
	};
	switch (kind) {
	case BRICK_TOUGH:
		return 0xdfe3f5;
	case BRICK_STEEL:
		return 0x555a80;
	case BRICK_BOMB:
		return FLAME;
	default:
		return plain[kind - '1'];
	}
}

static void add_bit(struct bit bit)
{
	bit.left = bit.life;
	view.bits[view.next++ % MAX_BITS] = bit;
}

static void shatter(float x, float y, uint32_t color, int count, float speed)
{
	for (int i = 0; i < count; i++)
		add_bit((struct bit){ .x = x + demo_random(&view.luck, -20, 20),
				      .y = y,
				      .dx = demo_random(&view.luck, -speed, speed),
				      .dy = demo_random(&view.luck, -1.3F * speed, 0.4F * speed),
				      .size = demo_random(&view.luck, 4, 9),
				      .life = demo_random(&view.luck, 0.35F, 0.75F),
				      .color = color });
}

static void add_ring(float x, float y, float size, uint32_t color)
{
	add_bit((struct bit){
		.kind = RING, .x = x, .y = y, .size = size, .life = 0.28F, .color = color });
}

void view_tell(const struct game *game, enum happening what, float x, float y, int kind)
{
	if (what == BROKE || what == BLEW_UP || what == DENTED)
		shatter(x, y, get_brick_color(kind), what == DENTED ? 3 : 7,
			what == BLEW_UP ? 300 : 130);
	if (what == BROKE && game->streak && game->streak % 3 == 0)
		add_bit((struct bit){ .kind = LABEL,
				      .x = x,
				      .y = y,
				      .dy = -50,
				      .life = 0.7F,
				      .color = INK,
				      .multiplier = game_get_multiplier(game) });
	if (what == BLEW_UP)
		add_ring(x, y, 170, FLAME);
	if (what == CAUGHT)
		add_ring(x, y, 110, powers[kind].color);
	if (what == HIT_PADDLE)
		view.recoil = 1;
	if (what == MISSED || what == LOST)
		shatter(x, y, AMBER, 24, 260);
	for (int i = 0; what == WON && i < 12; i++)
		shatter(70 + 60 * (float)i, y, get_brick_color('1' + i % 6), 10, 330);
}

void view_step(const struct game *game, float seconds)
{
	for (struct bit *bit = view.bits; bit < view.bits + MAX_BITS; bit++) {
		if ((bit->left -= seconds) <= 0)
			continue;
		bit->dy += bit->kind == SHARD ? 900 * seconds : 0;
		bit->x += bit->dx * seconds;
		bit->y += bit->dy * seconds;
	}
	for (size_t i = 0; i < MAX_BALLS; i++) {
		for (size_t age = TRAIL_LENGTH - 1; age > 0; age--)
			view.trails[age][i] = view.trails[age - 1][i];
		view.trails[0][i] = game->balls[i];
		view.trails[0][i].alive &= game->phase == PLAYING;
	}
	view.recoil = fmaxf(view.recoil - 7 * seconds, 0);
}

static void add_slab(struct box box, float radius, uint32_t color)
{
	sprites_add((struct sprite){ .box = box,
				     .top = mix(rgba(color, 1), rgba(0xffffff, 1), 0.18F),
				     .bottom = mix(rgba(color, 1), rgba(NIGHT, 1), 0.18F),
				     .radius = radius });
}

static void add_dot(float x, float y, float radius, struct color color)
{
	sprites_fill(box_around(x, y, 2 * radius, 2 * radius), radius, color);
}

static void add_brick(const struct brick *brick, float x, float y)
{
	struct box box = box_around(x, y, BRICK_WIDTH - 4, BRICK_HEIGHT - 4);
	bool is_cracked = brick->kind == BRICK_TOUGH && brick->strength == 1;
	uint32_t color = is_cracked ? 0x9aa0c4 : get_brick_color(brick->kind);
	add_slab(box, 5, brick->kind == BRICK_BOMB ? 0x4a1e34 : color);
	if (brick->kind == BRICK_BOMB) {
		sprites_add((struct sprite){ .box = box,
					     .top = rgba(FLAME, 1),
					     .bottom = rgba(FLAME, 1),
					     .radius = 5,
					     .border = 2 });
		add_dot(x, y, 6, rgba(FLAME, 1));
		add_dot(x, y, 3, rgba(0xfff0c8, 1));
	}
	for (int side = -1; side <= 1; side += 2) {
		if (brick->kind == BRICK_STEEL)
			add_dot(x + 19 * (float)side, y, 2, rgba(INK, 0.5F));
		if (is_cracked)
			sprites_add(
				(struct sprite){ .box = box_around(x, y + 5 * (float)side, 2, 12),
						 .top = rgba(NIGHT, 0.8F),
						 .bottom = rgba(NIGHT, 0.8F),
						 .angle = 0.6F * (float)side });
	}
}

static void add_paddle(const struct game *game)
{
	float y = PADDLE_Y + PADDLE_HEIGHT / 2 + 4 * view.recoil;
	for (int side = -1; game->powers[LASER] > 0 && side <= 1; side += 2)
		add_slab(box_around(game->paddle_x + (float)side * (game->paddle_width / 2 - 10),
				    y - 7, 6, 14),
			 2, powers[LASER].color);
	add_slab(box_around(game->paddle_x, y, game->paddle_width, PADDLE_HEIGHT), 7, AMBER);
	float bar_y = PADDLE_Y + PADDLE_HEIGHT + 8;
	for (size_t i = 0; i < TIMED_POWERS; i++) {
		if (game->powers[i] <= 0)
			continue;
		sprites_fill(
			box_around(game->paddle_x, bar_y, 100 * game->powers[i] / POWER_SECONDS, 3),
			1.5F, rgba(powers[i].color, 1));
		bar_y += 5;
	}
}

static void add_things(const struct game *game)
{
	uint32_t glow = game->powers[FIRE] > 0 ? FLAME : 0x9fd8ff;
	for (const struct thing *drop = game->drops; drop < game->drops + MAX_DROPS; drop++) {
		if (!drop->alive)
			continue;
		add_slab(box_around(drop->x, drop->y, 56, 20), 10, powers[drop->power].color);
		sprites_print(drop->x, drop->y,
			      (struct text_style){ 12, rgba(NIGHT, 1), CENTER, true }, "%s",
			      powers[drop->power].name);
	}
	for (const struct thing *shot = game->shots; shot < game->shots + MAX_SHOTS; shot++)
		if (shot->alive)
			add_slab(box_around(shot->x, shot->y + 8, 4, 16), 2, powers[LASER].color);
	for (size_t i = 0; i < MAX_BALLS; i++) {
		if (!game->balls[i].alive)
			continue;
		for (size_t age = TRAIL_LENGTH - 1; age > 0; age--) {
			const struct thing *past = &view.trails[age][i];
			float fresh = 1 - (float)age / TRAIL_LENGTH;
			if (past->alive)
				add_dot(past->x, past->y, BALL_RADIUS * (0.3F + 0.7F * fresh),
					rgba(glow, 0.5F * fresh));
		}
		if (game->powers[FIRE] > 0)
			add_dot(game->balls[i].x, game->balls[i].y, BALL_RADIUS + 3,
				rgba(FLAME, 0.8F));
		add_dot(game->balls[i].x, game->balls[i].y, BALL_RADIUS, rgba(0xffffff, 1));
	}
}

static void add_bits(void)
{
	for (const struct bit *bit = view.bits; bit < view.bits + MAX_BITS; bit++) {
		if (bit->left <= 0 || bit->y > FIELD_HEIGHT)
			continue;
		float part = bit->left / bit->life;
		struct color color = rgba(bit->color, fminf(2 * part, 1));
		float side = bit->size * (bit->kind == RING ? 1 - part * part : 0.4F + 0.6F * part);
		if (bit->kind == LABEL)
			sprites_print(bit->x, bit->y,
				      (struct text_style){ 20, color, CENTER, true }, "x%d",
				      bit->multiplier);
		else
			sprites_add((struct sprite){ .box = box_around(bit->x, bit->y, side, side),
						     .top = color,
						     .bottom = color,
						     .radius = bit->kind == RING ? side : 1,
						     .border = bit->kind == RING ? 3 : 0 });
	}
}

static void add_scores(const struct game *game, int best)
{
	struct text_style dim = { 12, rgba(INK, 0.55F), LEFT, true };
	sprites_print(22, 27, (struct text_style){ 24, rgba(INK, 1), LEFT, true }, "%d",
		      game->score);
	sprites_print(140, 28, dim, "BEST %d", best);
	dim.align = CENTER;
	sprites_print(FIELD_WIDTH / 2, 28, dim, "LEVEL %d", game->level + 1);
	for (int i = 0; i < game->lives; i++)
		add_slab(box_around(FIELD_WIDTH - 36 - 32 * (float)i, 27, 26, 8), 4, AMBER);
}

static void add_notice(const char *title, const char *line, const char *hint)
{
	const float x = FIELD_WIDTH / 2, y = 410;
	sprites_print(x, y, (struct text_style){ 44, rgba(INK, 1), CENTER, true }, "%s", title);
	sprites_print(x, y + 48, (struct text_style){ 18, rgba(AMBER, 1), CENTER, false }, "%s",
		      line);
	sprites_print(x, y + 76, (struct text_style){ 14, rgba(INK, 0.6F), CENTER, false }, "%s",
		      hint);
}

static void add_notices(const struct game *game, int best, bool paused)
{
	if (paused) {
		sprites_fill((struct box){ 0, 0, FIELD_WIDTH, FIELD_HEIGHT }, 0, rgba(NIGHT, 0.6F));
		add_notice("Paused", "Space or a click goes on", "");
	} else if (game->phase == SERVING) {
		add_notice(
			level_get(game->level)->name, "Space or a click serves",
			game->score
				? ""
				: "Steer with the mouse or the arrow keys.  P pauses, and M mutes.");
	} else if (game->phase == CLEARED) {
		add_notice("Cleared!", "250 points for each life", "");
	} else if (game->phase == GAME_OVER) {
		add_notice(game->score && game->score == best ? "A new record!" : "Game over",
			   "Space or a click starts again", "");
	}
}

static float get_scale(const struct demo *demo)
{
	return fminf((float)demo->width / FIELD_WIDTH, (float)demo->height / FIELD_HEIGHT);
}

float view_get_field_x(const struct demo *demo, float pixel_x)
{
	return FIELD_WIDTH / 2 + (pixel_x - (float)demo->width / 2) / get_scale(demo);
}

void view_draw(struct demo *demo, const struct game *game, int best, bool paused)
{
	float scale = get_scale(demo);
	sprites_start(((float)demo->width - FIELD_WIDTH * scale) / 2,
		      ((float)demo->height - FIELD_HEIGHT * scale) / 2, scale);
	sprites_add((struct sprite){
		.box = { WALL, FIELD_TOP, FIELD_WIDTH - 2 * WALL, FIELD_HEIGHT - FIELD_TOP - 4 },
		.top = rgba(0x15153f, 1),
		.bottom = rgba(0x34235c, 1),
		.radius = 10 });
	for (int row = 0; row < LEVEL_ROWS; row++)
		for (int column = 0; column < LEVEL_COLUMNS; column++)
			if (game->bricks[row][column].kind)
				add_brick(&game->bricks[row][column],
					  WALL + ((float)column + 0.5F) * BRICK_WIDTH,
					  BRICKS_TOP + ((float)row + 0.5F) * BRICK_HEIGHT);
	if (game->phase != GAME_OVER)
		add_paddle(game);
	add_things(game);
	add_bits();
	add_scores(game, best);
	add_notices(game, best, paused);
	sprites_begin(demo);
	mws_list_clear(demo->list, NIGHT);
	sprites_draw(demo);
}
