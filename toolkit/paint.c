#include "toolkit/paint.h"

#include "protocol/util/macros.h"

#define TYPEFACES "Inter Variable, Inter, sans-serif"

bool box_contains(struct box box, double x, double y)
{
	return x >= box.x && x < box.x + box.width && y >= box.y && y < box.y + box.height;
}

struct box box_inset(struct box box, double x, double y)
{
	return (struct box){ box.x + x, box.y + y, box.width - 2 * x, box.height - 2 * y };
}

struct box box_around(double x, double y, double side)
{
	return (struct box){ x - side / 2, y - side / 2, side, side };
}

static double channel(uint32_t colour, int index)
{
	return (colour >> (24 - 8 * index) & 0xff) / 255.0;
}

void paint_set_colour(cairo_t *cr, uint32_t colour)
{
	cairo_set_source_rgba(cr, channel(colour, 0), channel(colour, 1), channel(colour, 2),
			      channel(colour, 3));
}

void paint_add_stop(cairo_pattern_t *gradient, double offset, uint32_t colour)
{
	cairo_pattern_add_color_stop_rgba(gradient, offset, channel(colour, 0), channel(colour, 1),
					  channel(colour, 2), channel(colour, 3));
}

static void trace_box(cairo_t *cr, struct box box, double radius)
{
	struct box centres = box_inset(box, radius, radius);
	double right = centres.x + centres.width, bottom = centres.y + centres.height;
	cairo_new_path(cr);
	cairo_arc(cr, right, bottom, radius, 0, G_PI_2);
	cairo_arc(cr, centres.x, bottom, radius, G_PI_2, G_PI);
	cairo_arc(cr, centres.x, centres.y, radius, G_PI, 3 * G_PI_2);
	cairo_arc(cr, right, centres.y, radius, 3 * G_PI_2, 2 * G_PI);
	cairo_close_path(cr);
}

void paint_box(cairo_t *cr, struct box box, double radius, uint32_t colour)
{
	trace_box(cr, box, radius);
	paint_set_colour(cr, colour);
	cairo_fill(cr);
}

void paint_outline(cairo_t *cr, struct box box, double radius, double width, uint32_t colour)
{
	trace_box(cr, box_inset(box, width / 2, width / 2), radius - width / 2);
	paint_set_colour(cr, colour);
	cairo_set_line_width(cr, width);
	cairo_stroke(cr);
}

/* Icons are strokes on a grid from -12 to 12: arcs, and lines of up to 3 points. */
static const struct drawing {
	struct arc {
		double x, y, radius, from, to; /* in half turns */
	} arcs[3];
	struct line {
		int count;
		double points[3][2];
	} lines[2];
} drawings[] = {
	[ICON_MERCURY] = { { { 0, -1.5, 5, 0, 2 }, { 0, -11, 4.5, 0.05, 0.95 } },
			   { { 2, { { 0, 3.5 }, { 0, 11 } } },
			     { 2, { { -3.5, 7.5 }, { 3.5, 7.5 } } } } },
	[ICON_FORWARD] = { .lines = { { 2, { { -7, 0 }, { 7, 0 } } },
				      { 3, { { 1, -6 }, { 7, 0 }, { 1, 6 } } } } },
	[ICON_BACK] = { .lines = { { 3, { { 2, -6 }, { -4, 0 }, { 2, 6 } } } } },
	[ICON_CLOSE] = { .lines = { { 2, { { -6, -6 }, { 6, 6 } } },
				    { 2, { { 6, -6 }, { -6, 6 } } } } },
	[ICON_SEARCH] = { { { -2, -2, 6.5, 0, 2 } }, { { 2, { { 3, 3 }, { 8, 8 } } } } },
	[ICON_CAPS_LOCK] = { .lines = { { 3, { { -8, 2 }, { 0, -7 }, { 8, 2 } } },
					{ 2, { { -8, 8 }, { 8, 8 } } } } },
	[ICON_WAIT] = { .arcs = { { -7, 0, 1, 0, 2 }, { 0, 0, 1, 0, 2 }, { 7, 0, 1, 0, 2 } } },
};

void paint_icon(cairo_t *cr, enum icon icon, struct box box, uint32_t colour)
{
	const struct drawing *drawing = &drawings[icon];
	cairo_save(cr);
	cairo_translate(cr, box.x + box.width / 2, box.y + box.height / 2);
	cairo_scale(cr, box.width / 24, box.height / 24);
	cairo_new_path(cr);
	for (size_t i = 0; i < MWS_LENGTH(drawing->arcs) && drawing->arcs[i].radius; i++) {
		const struct arc *arc = &drawing->arcs[i];
		cairo_new_sub_path(cr);
		cairo_arc(cr, arc->x, arc->y, arc->radius, arc->from * G_PI, arc->to * G_PI);
	}
	for (size_t i = 0; i < MWS_LENGTH(drawing->lines); i++) {
		const struct line *line = &drawing->lines[i];
		cairo_new_sub_path(cr);
		for (int j = 0; j < line->count; j++)
			cairo_line_to(cr, line->points[j][0], line->points[j][1]);
	}
	paint_set_colour(cr, colour);
	cairo_set_line_width(cr, icon == ICON_MERCURY ? 1.6 : 2.2);
	cairo_set_line_cap(cr, CAIRO_LINE_CAP_ROUND);
	cairo_set_line_join(cr, CAIRO_LINE_JOIN_ROUND);
	cairo_stroke(cr);
	cairo_restore(cr);
}

void paint_initial(cairo_t *cr, const char *name, struct box box, double radius)
{
	static const uint32_t colours[] = { 0x8fb8ffff, 0xb9a3ffff, 0xf2a0d3ff, 0xffab91ff,
					    0xf5d480ff, 0x9fdca0ff, 0x7fd8d4ff };
	char initial[8] = "";
	g_unichar_to_utf8(g_unichar_toupper(g_utf8_get_char(name)), initial);
	paint_box(cr, box, radius, colours[g_str_hash(name) % MWS_LENGTH(colours)]);
	paint_text(cr, initial, box,
		   (struct text_style){ box.height * 0.46, COLOUR_ON_ACCENT, PANGO_WEIGHT_SEMIBOLD,
					PANGO_ALIGN_CENTER, 0 });
}

PangoLayout *paint_lay_out(cairo_t *cr, const char *text, double width, struct text_style style)
{
	PangoLayout *layout = pango_cairo_create_layout(cr);
	pango_context_set_round_glyph_positions(pango_layout_get_context(layout), false);
	g_autoptr(PangoFontDescription) font = pango_font_description_new();
	pango_font_description_set_family_static(font, TYPEFACES);
	pango_font_description_set_absolute_size(font, style.size * PANGO_SCALE);
	pango_font_description_set_weight(font, style.weight ? style.weight : PANGO_WEIGHT_NORMAL);
	pango_layout_set_font_description(layout, font);
	pango_layout_set_text(layout, text, -1);
	pango_layout_set_auto_dir(layout, false);
	pango_layout_set_alignment(layout, style.alignment);
	pango_layout_set_width(layout, width < 0 ? -1 : width * PANGO_SCALE);
	pango_layout_set_wrap(layout, PANGO_WRAP_WORD_CHAR);
	pango_layout_set_ellipsize(layout, PANGO_ELLIPSIZE_END);
	/* A count of lines would hold for each paragraph; a height holds for them all. */
	pango_layout_set_height(layout, style.lines * style.size * 1.3 * PANGO_SCALE);
	return layout;
}

struct box paint_measure(cairo_t *cr, const char *text, double width, struct text_style style)
{
	g_autoptr(PangoLayout) layout = paint_lay_out(cr, text, width, style);
	int taken_width, taken_height;
	pango_layout_get_pixel_size(layout, &taken_width, &taken_height);
	return (struct box){ .width = taken_width, .height = taken_height };
}

void paint_text(cairo_t *cr, const char *text, struct box box, struct text_style style)
{
	g_autoptr(PangoLayout) layout = paint_lay_out(cr, text, MWS_MAX(box.width, 0), style);
	int height;
	pango_layout_get_size(layout, NULL, &height);
	cairo_move_to(cr, box.x, box.y + (box.height - (double)height / PANGO_SCALE) / 2);
	paint_set_colour(cr, style.colour);
	pango_cairo_show_layout(cr, layout);
}
