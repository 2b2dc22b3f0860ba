/* Flat pictures for lists: rounded boxes and text, all in one instanced draw. */
#pragma once

#include "demo.h"

/* Premultiplied, so that a colour with no alpha adds light. */
struct color {
	float red, green, blue, alpha;
};

struct box {
	float x, y, width, height;
};

/* As the shaders read it. */
struct sprite {
	struct box box;
	struct color top, bottom;
	float radius; /* of its corners */
	float blur; /* how far its edge fades, to either side */
	float border; /* if set, only an outline of this width is drawn */
	float angle;
	struct box glyph; /* in the atlas, if it is text */
};

enum align {
	LEFT,
	CENTER,
	RIGHT
};

struct text_style {
	float size;
	struct color color;
	enum align align;
	bool bold;
};

struct color rgba(uint32_t rgb, float alpha);
struct color mix(struct color from, struct color to, float part);
struct box box_around(float x, float y, float width, float height);
bool box_contains(struct box box, float x, float y);

/* Takes the objects 1 to 3. */
void sprites_define(struct demo *demo);
void sprites_finish(void);

/* Starts a picture, in which a point at p shows at the pixel origin + p * scale. */
void sprites_start(float origin_x, float origin_y, float scale);
void sprites_add(struct sprite sprite);
void sprites_fill(struct box box, float radius, struct color color);
/* ASCII only. y is the middle of its capitals. */
void sprites_print(float x, float y, struct text_style style, const char *format, ...)
	__attribute__((format(printf, 4, 5)));
/* Writes what was added to the list, and begins its picture. Then draw within each scissor. */
void sprites_begin(struct demo *demo);
void sprites_draw(struct demo *demo);
