/* Letters, drawn by cairo at the size that they are asked for, and kept in one texture. */
#pragma once

#include "sprites.h"

struct glyph {
	struct box atlas;
	float left, top, advance; /* from the pen, on the baseline */
};

/* New letters are written to list, which must not have begun its picture when they are got. */
void glyphs_define(struct mws_list *list, unsigned texture);
void glyphs_finish(void);
/* Call it between pictures: if the texture is filling up, it forgets them all. */
void glyphs_make_room(void);
/* Blank if there is no room. size is in pixels. */
const struct glyph *glyphs_get(char letter, int size, bool bold);
