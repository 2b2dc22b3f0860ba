#include "compositor/greeter/widgets.h"

#include "protocol/util/macros.h"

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
