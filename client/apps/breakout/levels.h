#pragma once

enum {
	LEVEL_ROWS = 11,
	LEVEL_COLUMNS = 13,
	/* Besides these, the digits 1 to 6 are plain bricks of six colours. */
	BRICK_TOUGH = 'T',
	BRICK_BOMB = '*',
	BRICK_STEEL = '#',
};

struct level {
	const char *name;
	char rows[LEVEL_ROWS][LEVEL_COLUMNS + 1];
};

/* From 0. They come round again for ever. */
const struct level *level_get(int number);
