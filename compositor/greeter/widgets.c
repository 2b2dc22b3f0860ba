#include "compositor/greeter/widgets.h"

#include "protocol/util/macros.h"

enum {
	DOT_STEP = 14,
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

struct box widget_draw_list(cairo_t *cr, struct box box, const struct choices *choices, bool busy)
{
	static const char *const kinds[] = { "Running", "Desktop", "Program" };
	int count = choices->shown->len;
	struct box place = { box.x, box.y, box.width, CARD_ROW_HEIGHT };
	for (int i = choices->first; i < MWS_MIN(count, choices->first + choices->rows); i++) {
		const struct choice *choice = choices_get(choices, i);
		bool is_session = choice->kind == CHOICE_SESSION, selected = i == choices->selected;
		const char *verb = choice->in_use ? "Take over" : is_session ? "Resume" : "Start";
		const char *tag = !selected ? kinds[choice->kind] : busy ? "Opening…" : verb;
		card_draw_row(cr, place,
			      &(struct card_row){ choice->name, choice->detail, tag, selected,
						  is_session });
		place.y += place.height;
	}
	return card_draw_scrollbar(cr, box, choices->first, choices->rows, count);
}
