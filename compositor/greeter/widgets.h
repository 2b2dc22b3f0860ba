/* The parts that the greeter's pages are made of. */
#pragma once

#include "compositor/greeter/choices.h"
#include "toolkit/card.h"

/* Returns the place of the scroll bar, which is empty if all the choices fit. */
struct box widget_draw_list(cairo_t *cr, struct box box, const struct choices *choices, bool busy);
