#include "compositor/greeter/widgets.h"

#include "protocol/util/macros.h"

enum {
	DOT_STEP = 14,
	SCROLLBAR_WIDTH = 14,
	MIN_THUMB_HEIGHT = 24,
};

void widget_draw_entry(cairo_t *cr, struct box box, const struct entry *entry, bool secret,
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

/* Returns its left edge. */
static double draw_tag(cairo_t *cr, struct box row, const struct choice *choice, bool selected,
		       bool busy)
{
	static const char *const kinds[] = { "Running", "Desktop", "Program" };
	bool is_session = choice->kind == CHOICE_SESSION;
	const char *verb = choice->in_use ? "Take over" : is_session ? "Resume" : "Start";
	const char *text = !selected ? kinds[choice->kind] : busy ? "Opening…" : verb;
	struct text_style style = { 12, is_session ? COLOUR_ACCENT : COLOUR_QUIET,
				    PANGO_WEIGHT_MEDIUM, PANGO_ALIGN_CENTER, 0 };
	struct box tag = { row.x + row.width - 90, row.y + row.height / 2 - 14, 80, 28 };
	if (selected) {
		paint_box(cr, tag, tag.height / 2, COLOUR_ACCENT);
		style.colour = COLOUR_ON_ACCENT;
		style.weight = PANGO_WEIGHT_SEMIBOLD;
	}
	paint_text(cr, text, tag, style);
	return tag.x;
}

static void draw_row(cairo_t *cr, struct box row, const struct choice *choice, bool selected,
		     bool busy)
{
	if (selected)
		paint_box(cr, box_inset(row, 0, 1), 12, COLOUR_VEIL);
	paint_initial(cr, choice->name, box_around(row.x + 28, row.y + row.height / 2, 36), 10);
	struct box line = { row.x + 58, row.y + (*choice->detail ? 8 : 18), 0, 20 };
	line.width = draw_tag(cr, row, choice, selected, busy) - 8 - line.x;
	paint_text(cr, choice->name, line,
		   (struct text_style){
			   .size = 15, .colour = COLOUR_TEXT, .weight = PANGO_WEIGHT_MEDIUM });
	line.y += line.height;
	paint_text(cr, choice->detail, line,
		   (struct text_style){ .size = 12.5, .colour = COLOUR_QUIET });
}

struct box widget_draw_list(cairo_t *cr, struct box box, const struct choices *choices, bool busy)
{
	int count = choices->shown->len;
	struct box row = { box.x, box.y, box.width, WIDGET_ROW_HEIGHT };
	for (int i = choices->first; i < MWS_MIN(count, choices->first + choices->rows); i++) {
		draw_row(cr, row, choices_get(choices, i), i == choices->selected, busy);
		row.y += row.height;
	}
	if (count <= choices->rows)
		return (struct box){ 0 };
	struct box bar = { box.x + box.width, box.y, SCROLLBAR_WIDTH, box.height };
	struct box thumb = box_inset(bar, 5, 2);
	paint_box(cr, thumb, 2, COLOUR_VEIL);
	double height = MWS_MAX(thumb.height * choices->rows / count, MIN_THUMB_HEIGHT);
	thumb.y += (thumb.height - height) * choices->first / (count - choices->rows);
	thumb.height = height;
	paint_box(cr, thumb, 2, COLOUR_QUIET);
	return bar;
}

double widget_draw_hint(cairo_t *cr, double x, double y, const char *key, const char *meaning)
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
