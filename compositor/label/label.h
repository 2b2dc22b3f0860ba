/*
 * mws-label COLOUR reads a few lines of text, and writes a picture of them: this header, and then
 * rows of premultiplied ARGB. COLOUR is RRGGBB.
 */
#pragma once

#include <stdint.h>

#define LABEL_MAX_TEXT 1024
/* Pixels in a logical unit. */
#define LABEL_SCALE 2
#define LABEL_MAX_WIDTH (560 * LABEL_SCALE)
#define LABEL_MAX_HEIGHT (100 * LABEL_SCALE)

struct label_header {
	uint32_t width, height;
};
