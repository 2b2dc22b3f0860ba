/* The picture behind the card: dawn over the edge of a planet. */
#pragma once

#include <cairo.h>

void backdrop_paint(cairo_t *cr, double width, double height);
