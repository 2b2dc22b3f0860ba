/* How Breakout looks. Most of the field rests, so that a slow link has little to carry. */
#pragma once

#include "../common/demo.h"
#include "game.h"

/* Throws up shards and labels. */
void view_tell(const struct game *game, enum happening what, float x, float y, int kind);
void view_step(const struct game *game, float seconds);
/* Adds a whole picture to the demo's list. */
void view_draw(struct demo *demo, const struct game *game, int best, bool paused);
/* Where in the field a column of the window's pixels is. */
float view_get_field_x(const struct demo *demo, float pixel_x);
