/* Shapes and text in the greeter's colours. */
#pragma once

#include <pango/pangocairo.h>
#include <stdbool.h>
#include <stdint.h>

/* Colours are 0xRRGGBBAA. */
#define COLOUR_TEXT 0xf6f3ffffu
#define COLOUR_QUIET 0xb4b0d4ffu
#define COLOUR_ACCENT 0xffc27dffu
#define COLOUR_ON_ACCENT 0x24183affu
#define COLOUR_PROBLEM 0xff9aa2ffu
#define COLOUR_VEIL 0xffffff14u
#define COLOUR_EDGE 0xffffff26u

struct box {
	double x, y, width, height;
};

struct text_style {
	double size;
	uint32_t colour;
	PangoWeight weight; /* 0 for normal */
	PangoAlignment alignment;
	int lines; /* at most; 0 for one. What is left over becomes an ellipsis */
};

bool box_contains(struct box box, double x, double y);
struct box box_inset(struct box box, double x, double y);
/* A square about a point. */
struct box box_around(double x, double y, double side);

void paint_set_colour(cairo_t *cr, uint32_t colour);
void paint_add_stop(cairo_pattern_t *gradient, double offset, uint32_t colour);
void paint_box(cairo_t *cr, struct box box, double radius, uint32_t colour);
void paint_outline(cairo_t *cr, struct box box, double radius, double width, uint32_t colour);

enum icon {
	ICON_MERCURY,
	ICON_FORWARD,
	ICON_BACK,
	ICON_CLOSE,
	ICON_SEARCH,
	ICON_CAPS_LOCK,
	ICON_WAIT,
};

void paint_icon(cairo_t *cr, enum icon icon, struct box box, uint32_t colour);
/* A tile with the first letter of name, in a colour that the name picks. */
void paint_initial(cairo_t *cr, const char *name, struct box box, double radius);

/* Text is never read as markup. A width below 0 is no limit. The caller unrefs the layout. */
PangoLayout *paint_lay_out(cairo_t *cr, const char *text, double width, struct text_style style);
/* The size that text takes. */
struct box paint_measure(cairo_t *cr, const char *text, double width, struct text_style style);
/* Midway between the top and the bottom of box. */
void paint_text(cairo_t *cr, const char *text, struct box box, struct text_style style);
