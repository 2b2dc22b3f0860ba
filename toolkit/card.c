#include "toolkit/card.h"

#include "protocol/util/macros.h"
#include <math.h>

#define COLOUR_CARD 0x16133affu

enum {
	/* Smaller windows shrink the drawing, and those beyond the large size magnify it. */
	SMALL_WIDTH = 420,
	SMALL_HEIGHT = 480,
	LARGE_WIDTH = 1440,
	LARGE_HEIGHT = 810,

	SCROLLBAR_WIDTH = 14,
	MIN_THUMB_HEIGHT = 24,
	DOT_STEP = 14,
};

double card_choose_zoom(double width, double height)
{
	double small = MWS_MIN(width / SMALL_WIDTH, height / SMALL_HEIGHT);
	double large = MWS_MIN(width / LARGE_WIDTH, height / LARGE_HEIGHT);
	return small < 1 ? small : MWS_MAX(floor(large * 4) / 4, 1);
}

void card_draw(cairo_t *cr, struct box box)
{
	paint_box(cr, box, 22, COLOUR_CARD);
	paint_outline(cr, box, 22, 1, COLOUR_EDGE);
}

/* Returns its left edge. */
static double draw_tag(cairo_t *cr, struct box box, const struct card_row *row)
{
	struct text_style style = { 12, row->tag_stands_out ? COLOUR_ACCENT : COLOUR_QUIET,
				    PANGO_WEIGHT_MEDIUM, PANGO_ALIGN_CENTER, 0 };
	struct box tag = { box.x + box.width - 90, box.y + box.height / 2 - 14, 80, 28 };
	if (row->selected) {
		paint_box(cr, tag, tag.height / 2, COLOUR_ACCENT);
		style.colour = COLOUR_ON_ACCENT;
		style.weight = PANGO_WEIGHT_SEMIBOLD;
	}
	paint_text(cr, row->tag, tag, style);
	return tag.x;
}

void card_draw_row(cairo_t *cr, struct box box, const struct card_row *row)
{
	if (row->selected)
		paint_box(cr, box_inset(box, 0, 1), 12, COLOUR_VEIL);
	paint_initial(cr, row->name, box_around(box.x + 28, box.y + box.height / 2, 36), 10);
	struct box line = { box.x + 58, box.y + (*row->detail ? 8 : 18), 0, 20 };
	line.width = draw_tag(cr, box, row) - 8 - line.x;
	paint_text(cr, row->name, line,
		   (struct text_style){
			   .size = 15, .colour = COLOUR_TEXT, .weight = PANGO_WEIGHT_MEDIUM });
	line.y += line.height;
	paint_text(cr, row->detail, line,
		   (struct text_style){ .size = 12.5, .colour = COLOUR_QUIET });
}

struct box card_draw_scrollbar(cairo_t *cr, struct box list, int first, int rows, int count)
{
	if (count <= rows)
		return (struct box){ 0 };
	struct box bar = { list.x + list.width, list.y, SCROLLBAR_WIDTH, list.height };
	struct box thumb = box_inset(bar, 5, 2);
	paint_box(cr, thumb, 2, COLOUR_VEIL);
	double height = MWS_MAX(thumb.height * rows / count, MIN_THUMB_HEIGHT);
	thumb.y += (thumb.height - height) * first / (count - rows);
	thumb.height = height;
	paint_box(cr, thumb, 2, COLOUR_QUIET);
	return bar;
}

double card_draw_hint(cairo_t *cr, double x, double y, const char *key, const char *meaning)
{
	struct text_style style = { 11, COLOUR_QUIET, PANGO_WEIGHT_MEDIUM, PANGO_ALIGN_CENTER, 0 };
	struct box box = { x, y, paint_measure(cr, key, -1, style).width + 12, 20 };
	paint_outline(cr, box, 5, 1, COLOUR_EDGE);
	paint_text(cr, key, box, style);
	style = (struct text_style){ .size = 12, .colour = COLOUR_QUIET };
	box.x += box.width + 6;
	box.width = paint_measure(cr, meaning, -1, style).width + 14;
	paint_text(cr, meaning, box, style);
	return box.x + box.width;
}

void card_draw_entry(cairo_t *cr, struct box box, const struct entry *entry, bool secret,
		     bool has_cursor)
{
	/* A secret is never given to Pango, which would leave copies. */
	g_autoptr(PangoLayout) layout =
		paint_lay_out(cr, secret ? "" : entry->text, -1, (struct text_style){ .size = 16 });
	PangoRectangle cursor;
	pango_layout_get_cursor_pos(layout, secret ? 0 : entry->cursor, &cursor, NULL);
	double cursor_x = secret ? g_utf8_strlen(entry->text, entry->cursor) * DOT_STEP
				 : PANGO_PIXELS(cursor.x);
	double x = box.x - MWS_MAX(0, cursor_x + 2 - box.width), middle = box.y + box.height / 2;

	cairo_save(cr);
	cairo_rectangle(cr, box.x - 2, box.y, box.width + 2, box.height);
	cairo_clip(cr);
	for (long i = secret ? g_utf8_strlen(entry->text, -1) : 0; i--;)
		paint_box(cr, box_around(x + (i + 0.5) * DOT_STEP, middle, 8), 4, COLOUR_TEXT);
	cairo_move_to(cr, x, middle - PANGO_PIXELS(cursor.height) / 2.0);
	paint_set_colour(cr, COLOUR_TEXT);
	pango_cairo_show_layout(cr, layout);
	if (has_cursor)
		paint_box(cr, (struct box){ x + cursor_x - 1, middle - 10, 2, 20 }, 1,
			  COLOUR_ACCENT);
	cairo_restore(cr);
}
