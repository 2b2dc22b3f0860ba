/* The parts that the greeter's pages are made of. */
#pragma once

#include "compositor/greeter/choices.h"
#include "compositor/greeter/entry.h"
#include "toolkit/card.h"

/* The entry's text, or a dot for each character, slid along to keep the cursor in box. */
void widget_draw_entry(cairo_t *cr, struct box box, const struct entry *entry, bool secret,
		       bool has_cursor);
/* Returns the place of the scroll bar, which is empty if all the choices fit. */
struct box widget_draw_list(cairo_t *cr, struct box box, const struct choices *choices, bool busy);
