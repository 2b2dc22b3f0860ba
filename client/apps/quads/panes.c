#include "panes.h"

#include <math.h>
#include <string.h>

#define TITLE_HEIGHT 30.0F
#define PADDING 14.0F
#define INK 0xf4f0ff

static const uint32_t palette[] = { 0xff6b81, 0xffa45c, 0xffdc73, 0x7be0a8, 0x6cc7ff, 0xb69cff };

static void fill_notes(struct box inside, float seconds)
{
	static const char *const lines[] = {
		"Each pane is a handful of quads.", "One list draws them all,",
		"once for each damaged box,",       "with a scissor around it.",
		"The rest is never repainted.",
	};
	for (size_t i = 0; i < LENGTH(lines); i++)
		sprites_print(inside.x, inside.y + 10 + 26 * (float)i,
			      (struct text_style){ 15, rgba(INK, 0.9F), LEFT, false }, "%s",
			      lines[i]);
}

static void fill_swatches(struct box inside, float seconds)
{
	const int rows = 3, columns = LENGTH(palette);
	float width = inside.width / (float)columns, height = inside.height / (float)rows;
	for (int row = 0; row < rows; row++)
		for (int column = 0; column < columns; column++)
			sprites_fill((struct box){ inside.x + (float)column * width + 3,
						   inside.y + (float)row * height + 3, width - 6,
						   height - 6 },
				     6, rgba(palette[column], 1 - 0.3F * (float)row));
}

static void fill_bars(struct box inside, float seconds)
{
	const int count = 18;
	float pitch = inside.width / (float)count;
	for (int i = 0; i < count; i++) {
		float phase = (float)i * 0.55F;
		float height = inside.height *
			(0.52F + 0.28F * sinf(seconds * 2.1F + phase) +
			 0.17F * sinf(seconds * 3.7F - phase * 2));
		sprites_add((struct sprite){
			.box = { inside.x + (float)i * pitch + 2, inside.y + inside.height - height,
				 pitch - 4, height },
			.top = rgba(palette[4], 1),
			.bottom = rgba(palette[4], 1),
			.radius = 3,
		});
	}
}

static void add_hand(float x, float y, float turns, float length, float width, uint32_t color)
{
	float angle = turns * TAU;
	struct sprite hand = { .box = box_around(x + sinf(angle) * length / 2,
						 y - cosf(angle) * length / 2, width,
						 length + width),
			       .radius = width,
			       .angle = angle };
	hand.top = hand.bottom = rgba(color, 1);
	sprites_add(hand);
}

static void fill_clock(struct box inside, float seconds)
{
	float x = inside.x + inside.width / 2, y = inside.y + inside.height / 2;
	float radius = inside.height / 2 - 5;
	for (int hour = 0; hour < 12; hour++) {
		float angle = (float)hour * TAU / 12, side = hour % 3 ? 4 : 8;
		sprites_fill(
			box_around(x + sinf(angle) * radius, y - cosf(angle) * radius, side, side),
			side, rgba(INK, 0.8F));
	}
	add_hand(x, y, 0.84F + seconds / 600, radius * 0.55F, 6, INK);
	add_hand(x, y, 0.16F + seconds / 50, radius * 0.8F, 4, INK);
	add_hand(x, y, 0.5F + seconds / 6, radius * 0.88F, 2, palette[1]);
}

static void fill_glass(struct box inside, float seconds)
{
	sprites_print(inside.x + inside.width / 2, inside.y + inside.height / 2,
		      (struct text_style){ 26, rgba(INK, 1), CENTER, true }, "Mercurius");
}

void panes_arrange(struct pane panes[PANE_COUNT])
{
	static const struct pane start[PANE_COUNT] = {
		{ "Notes", { 50, 46, 300, 186 }, 1, 0, 0, false, fill_notes },
		{ "Swatches", { 110, 290, 300, 180 }, 1, 0, 0, false, fill_swatches },
		{ "Load", { 380, 110, 316, 190 }, 0.94F, 0, 0, true, fill_bars },
		{ "Clock", { 640, 240, 180, 206 }, 0.94F, 0, 0, true, fill_clock },
		{ "Glass", { 340, 340, 190, 110 }, 0.45F, 34, -23, false, fill_glass },
	};
	memcpy(panes, start, sizeof(start));
}

static struct box get_inside(const struct pane *pane)
{
	const struct box *box = &pane->box;
	return (struct box){ box->x + PADDING, box->y + TITLE_HEIGHT + PADDING,
			     box->width - 2 * PADDING, box->height - TITLE_HEIGHT - 2 * PADDING };
}

struct box pane_get_changing_part(const struct pane *pane)
{
	return pane->animated ? get_inside(pane) : (struct box){ 0 };
}

void pane_compose(const struct pane *pane, bool in_front, float seconds)
{
	const struct box *box = &pane->box;
	sprites_fill(*box, 12, rgba(0x17153a, pane->opacity));
	struct color rim = in_front ? rgba(0xffc27d, 1) : rgba(INK, 0.18F);
	sprites_add((struct sprite){
		.box = *box, .top = rim, .bottom = rim, .radius = 12, .border = 1 });
	sprites_fill((struct box){ box->x + 1, box->y + TITLE_HEIGHT, box->width - 2, 1 }, 0,
		     rgba(INK, 0.12F));
	for (int i = 0; i < 3; i++)
		sprites_fill(
			box_around(box->x + 18 + 16 * (float)i, box->y + TITLE_HEIGHT / 2, 10, 10),
			5, rgba(palette[i ? i + 1 : 0], in_front ? 1 : 0.45F));
	sprites_print(box->x + box->width / 2, box->y + TITLE_HEIGHT / 2,
		      (struct text_style){ 13, rgba(INK, 0.85F), CENTER, true }, "%s", pane->title);
	pane->fill(get_inside(pane), seconds);
}
