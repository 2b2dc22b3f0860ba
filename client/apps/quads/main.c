/*
 * mquads: a compositor in miniature, drawn with lists. Its panes overlap, show through each other
 * and cast shadows, and each picture repaints only what has changed.
 */
#include "panes.h"
#include <linux/input-event-codes.h>
#include <math.h>
#include <string.h>

enum {
	WIDTH = 880,
	HEIGHT = 560,
	MAX_DAMAGE = 16,
};

#define SHADOW 18.0F
#define SHADOW_DROP 8.0F

static struct {
	struct pane panes[PANE_COUNT]; /* from the back to the front */
	struct box damage[MAX_DAMAGE];
	size_t damage_count;
	int drawn_width, drawn_height; /* 0 to repaint everything */
	bool paused, dragging;
	float grip_x, grip_y, seconds;
} desk;

static float get_scale(const struct demo *demo)
{
	return fminf((float)demo->width / WIDTH, (float)demo->height / HEIGHT);
}

static void add_damage(struct box box)
{
	if (desk.damage_count == MAX_DAMAGE)
		desk.drawn_width = 0;
	else
		desk.damage[desk.damage_count++] = box;
}

static void damage_pane(const struct pane *pane)
{
	const struct box *box = &pane->box;
	add_damage((struct box){ box->x - SHADOW, box->y - SHADOW, box->width + 2 * SHADOW,
				 box->height + 2 * SHADOW + SHADOW_DROP });
}

static void move_pane(struct pane *pane, float x, float y)
{
	damage_pane(pane);
	pane->box.x = x;
	pane->box.y = y;
	damage_pane(pane);
}

static void grab(float x, float y)
{
	struct pane *front = &desk.panes[PANE_COUNT - 1];
	for (int i = PANE_COUNT - 1; i >= 0 && !desk.dragging; i--) {
		struct pane pane = desk.panes[i];
		if (!box_contains(pane.box, x, y))
			continue;
		damage_pane(front);
		memmove(&desk.panes[i], &desk.panes[i + 1], (PANE_COUNT - 1 - i) * sizeof(pane));
		*front = pane;
		damage_pane(front);
		desk.dragging = true;
		desk.grip_x = x - pane.box.x;
		desk.grip_y = y - pane.box.y;
	}
}

static void handle(struct demo *demo, const struct mws_event *event)
{
	float scale = get_scale(demo);
	if (event->type == MWS_EVENT_KEY && event->key.pressed && event->key.code == KEY_SPACE)
		desk.paused = !desk.paused;
	else if (event->type == MWS_EVENT_BUTTON && event->pointer.pressed)
		grab(event->pointer.x / scale, event->pointer.y / scale);
	else if (event->type == MWS_EVENT_BUTTON || event->type == MWS_EVENT_LEAVE)
		desk.dragging = false;
	else if (event->type == MWS_EVENT_MOTION && desk.dragging)
		move_pane(&desk.panes[PANE_COUNT - 1],
			  demo_clamp(event->pointer.x, 0, (float)demo->width) / scale - desk.grip_x,
			  demo_clamp(event->pointer.y, 0, (float)demo->height) / scale -
				  desk.grip_y);
	demo->dirty |= !desk.paused || desk.damage_count;
}

static void animate(struct box screen, float seconds)
{
	desk.seconds += seconds;
	for (size_t i = 0; i < PANE_COUNT; i++) {
		struct pane *pane = &desk.panes[i];
		const struct box *box = &pane->box;
		add_damage(pane_get_changing_part(pane));
		if (!pane->speed_x || (desk.dragging && i == PANE_COUNT - 1))
			continue;
		if (box->x < 0 || box->x + box->width > screen.width)
			pane->speed_x = copysignf(pane->speed_x, -box->x);
		if (box->y < 0 || box->y + box->height > screen.height)
			pane->speed_y = copysignf(pane->speed_y, -box->y);
		move_pane(pane, box->x + pane->speed_x * seconds, box->y + pane->speed_y * seconds);
	}
}

static void compose(struct box screen)
{
	sprites_add((struct sprite){
		.box = screen, .top = rgba(0x1b1b4d, 1), .bottom = rgba(0xc9698a, 1) });
	sprites_fill(box_around(screen.width * 0.8F, screen.height, 260, 260), 130,
		     rgba(0xffc27d, 1));
	sprites_print(20, screen.height - 20,
		      (struct text_style){ 14, rgba(0xffffff, 0.85F), LEFT, false },
		      "Drag a pane.  Space stops the clock.");
	for (size_t i = 0; i < PANE_COUNT; i++) {
		const struct pane *pane = &desk.panes[i];
		struct sprite shadow = { .box = pane->box, .radius = SHADOW, .blur = SHADOW };
		shadow.box.y += SHADOW_DROP;
		shadow.top = shadow.bottom = rgba(0x05030f, 0.45F * pane->opacity);
		sprites_add(shadow);
		pane_compose(pane, i == PANE_COUNT - 1, desk.seconds);
	}
}

/* Rounding to whole pixels may move a sprite by one, and widen it by another. */
static void repaint(struct demo *demo, struct box box, float scale)
{
	float width = (float)demo->width, height = (float)demo->height;
	int left = (int)demo_clamp(box.x * scale - 2, 0, width);
	int top = (int)demo_clamp(box.y * scale - 2, 0, height);
	int right = (int)demo_clamp((box.x + box.width) * scale + 3, 0, width);
	int bottom = (int)demo_clamp((box.y + box.height) * scale + 3, 0, height);
	if (left == right || top == bottom || !box.width)
		return;
	mws_list_scissor(demo->list, left, top, right - left, bottom - top);
	sprites_draw(demo);
}

static bool draw(struct demo *demo, float seconds)
{
	float scale = get_scale(demo);
	struct box screen = { 0, 0, (float)demo->width / scale, (float)demo->height / scale };
	if (!desk.paused)
		animate(screen, seconds);
	sprites_start(0, 0, scale);
	compose(screen);
	sprites_begin(demo);
	if (desk.drawn_width != demo->width || desk.drawn_height != demo->height)
		sprites_draw(demo);
	else
		for (size_t i = 0; i < desk.damage_count; i++)
			repaint(demo, desk.damage[i], scale);
	desk.damage_count = 0;
	desk.drawn_width = demo->width;
	desk.drawn_height = demo->height;
	demo->dirty = !desk.paused;
	return demo_present(demo);
}

static void define(struct demo *demo)
{
	sprites_define(demo);
	desk.drawn_width = 0;
}

int main(int argc, char **argv)
{
	static const struct demo_program quads = {
		.name = "mquads",
		.title = "Quads",
		.help = "Simulates a compositor. Drag a pane to raise and move it; Space pauses.",
		.width = WIDTH,
		.height = HEIGHT,
		.define = define,
		.handle = handle,
		.draw = draw,
		.finish = sprites_finish,
	};
	panes_arrange(desk.panes);
	return demo_run(&quads, argc, argv);
}
