/* The card in front of the backdrop, and the fields, lists and hints on it. */
#pragma once

#include "toolkit/entry.h"
#include "toolkit/paint.h"

#define CARD_ROW_HEIGHT 56

struct card_row {
	const char *name, *detail;
	const char *tag; /* at the right: a button if the row is selected */
	bool selected, tag_stands_out;
};

/* From the units of the drawing to those of a window of this size. */
double card_choose_zoom(double width, double height);
void card_draw(cairo_t *cr, struct box box);
void card_draw_row(cairo_t *cr, struct box box, const struct card_row *row);
/* Beside a list that shows rows of count, from first on. Returns its place: empty if all fit. */
struct box card_draw_scrollbar(cairo_t *cr, struct box list, int first, int rows, int count);
/* A key and what it does, from x on. Returns the next x. */
double card_draw_hint(cairo_t *cr, double x, double y, const char *key, const char *meaning);
/* The entry's text, or a dot for each character, slid along to keep the cursor in box. */
void card_draw_entry(cairo_t *cr, struct box box, const struct entry *entry, bool secret,
		     bool has_cursor);
