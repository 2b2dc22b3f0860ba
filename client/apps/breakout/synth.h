/* Breakout's sound effects, made up as they play. */
#pragma once

#include "game.h"

/* Without sound it says why, and the game goes on in silence. */
void synth_start(void);
void synth_stop(void);
/* x places it from left to right. */
void synth_tell(const struct game *game, enum happening what, float x);
