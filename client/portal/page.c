#include "client/portal/page.h"

#include "toolkit/backdrop.h"
#include "toolkit/card.h"
#include <math.h>

enum {
	MARGIN = 16,
	PADDING = 28,
	GAP = 16,
	CARD_WIDTH = 540,
	HEAD_HEIGHT = 148,
	HINTS_HEIGHT = 36,
	MAX_ROWS = 7,
};

static const struct text_style title_style = { 24, COLOUR_TEXT, PANGO_WEIGHT_SEMIBOLD,
					       PANGO_ALIGN_CENTER, 0 };
static const struct text_style text_style = { 15, COLOUR_TEXT, 0, PANGO_ALIGN_CENTER, 4 };
static const struct text_style detail_style = { 12.5, COLOUR_QUIET, 0, PANGO_ALIGN_LEFT, 8 };

/* With the gap below it; 0 if there is no text. */
static double measure(cairo_t *cr, const char *text, double width, struct text_style style)
{
	return text && *text ? paint_measure(cr, text, width, style).height + GAP : 0;
}

static void draw_head(cairo_t *cr, const char *title, struct box inside)
{
	struct box badge = box_around(inside.x + inside.width / 2, inside.y + 64, 64);
	paint_box(cr, badge, 32, COLOUR_VEIL);
	paint_icon(cr, ICON_MERCURY, box_inset(badge, 13, 13), COLOUR_ACCENT);
	paint_text(cr, title, (struct box){ inside.x, inside.y + 108, inside.width, 34 },
		   title_style);
}

static void draw_list(cairo_t *cr, const struct stations *stations, struct page_list *list)
{
	list->first = MWS_CLAMP(list->first, list->selected - list->rows + 1, list->selected);
	list->first = MWS_CLAMP(list->first, 0, stations->count - list->rows);
	struct box place = { list->box.x, list->box.y, list->box.width, CARD_ROW_HEIGHT };
	for (int i = list->first; i < list->first + list->rows; i++) {
		bool selected = i == list->selected;
		card_draw_row(cr, place,
			      &(struct card_row){ .name = stations->list[i].label,
						  .detail = "",
						  .tag = selected ? "Connect" : "",
						  .selected = selected });
		place.y += place.height;
	}
	card_draw_scrollbar(cr, list->box, list->first, list->rows, stations->count);
}

static void draw_hints(cairo_t *cr, const struct page *page, double x, double y)
{
	if (page->stations.count) {
		x = card_draw_hint(cr, x, y, "↑ ↓", "Choose");
		x = card_draw_hint(cr, x, y, "Enter", "Connect");
	}
	if (page->escape)
		card_draw_hint(cr, x, y, "Esc", page->escape);
}

static void draw_card(const struct page *page, struct page_list *list, cairo_t *cr, double width,
		      double height)
{
	double outer = MWS_MIN(CARD_WIDTH, width - 2 * MARGIN), inner = outer - 2 * PADDING;
	double text = measure(cr, page->text, inner, text_style);
	double detail = measure(cr, page->detail.text, inner - 2 * GAP, detail_style);
	double hints = page->escape || page->stations.count ? HINTS_HEIGHT : 0;
	double total = HEAD_HEIGHT + text + (detail ? detail + GAP + 8 : 0) + hints + GAP;
	int fit = (height - 2 * MARGIN - total) / CARD_ROW_HEIGHT;
	list->rows = MWS_MIN(MWS_CLAMP(fit, 1, MAX_ROWS), page->stations.count);
	total += list->rows * CARD_ROW_HEIGHT;

	struct box card = { round((width - outer) / 2),
			    round(MWS_MAX((height - total) * 0.44, MARGIN)), outer, total };
	card_draw(cr, card);
	struct box line = box_inset(card, PADDING, 0);
	draw_head(cr, page->title, line);
	line.y += HEAD_HEIGHT;
	if (text)
		paint_text(cr, page->text, (struct box){ line.x, line.y, inner, text - GAP },
			   text_style);
	line.y += text;
	if (detail) {
		line.height = detail + 8;
		paint_box(cr, line, 12, COLOUR_VEIL);
		paint_text(cr, page->detail.text, box_inset(line, GAP, 0), detail_style);
		line.y += line.height + GAP;
	}
	line.height = list->rows * CARD_ROW_HEIGHT;
	list->box = box_inset(line, -8, 0);
	if (list->rows)
		draw_list(cr, &page->stations, list);
	draw_hints(cr, page, line.x, line.y + line.height + 10);
}

void page_draw(const struct page *page, struct page_list *list, cairo_t *cr, double width,
	       double height)
{
	double zoom = card_choose_zoom(width, height);
	cairo_scale(cr, zoom, zoom);
	backdrop_paint(cr, width / zoom, height / zoom);
	list->box = (struct box){ 0 };
	if (*page->title)
		draw_card(page, list, cr, width / zoom, height / zoom);
	struct box box = list->box;
	list->box = (struct box){ box.x * zoom, box.y * zoom, box.width * zoom, box.height * zoom };
}

int page_find_row(const struct page_list *list, double x, double y)
{
	if (!list->rows || !box_contains(list->box, x, y))
		return -1;
	int row = (y - list->box.y) / list->box.height * list->rows;
	return list->first + MWS_MIN(row, list->rows - 1);
}
