/* mlogo: the Mercurius logo, drawn by one shader in a list. */
#include "../common/demo.h"
#include <linux/input-event-codes.h>

enum {
	PIPELINE = 1,
	/* A drag that starts this near an edge resizes. */
	GRIP = 12,
};

static void define(struct demo *demo)
{
	static const uint32_t vertex[] = {
#include "screen.vert.inc"
	};
	static const uint32_t fragment[] = {
#include "logo.frag.inc"
	};
	mws_list_define_pipeline(
		demo->list, PIPELINE,
		&(struct mws_pipeline){ .vertex_shader = vertex,
					.vertex_shader_size = sizeof(vertex),
					.fragment_shader = fragment,
					.fragment_shader_size = sizeof(fragment) });
}

static bool draw(struct demo *demo, float seconds)
{
	const float size[] = { (float)demo->width, (float)demo->height };
	mws_list_begin(demo->list, demo->width, demo->height);
	mws_list_bind(demo->list, PIPELINE, 0, 0, 0);
	mws_list_push(demo->list, size, sizeof(size));
	mws_list_draw(demo->list, 0, 3, 0, 1);
	return demo_present(demo);
}

/* 1 near the start of a side, and 2 near its end. */
static unsigned find_edge(const struct demo *demo, float at, int side)
{
	float grip = GRIP * demo->scale;
	return at < grip ? 1 : 2 * (at >= (float)side - grip);
}

static void handle(struct demo *demo, const struct mws_event *event)
{
	if (event->type == MWS_EVENT_KEY && event->key.pressed)
		demo->over |= event->key.keysym == 'q' || event->key.code == KEY_ESC;
	if (event->type != MWS_EVENT_BUTTON || !event->pointer.pressed ||
	    event->pointer.button != BTN_LEFT)
		return;
	unsigned edges = find_edge(demo, event->pointer.y, demo->height) |
		find_edge(demo, event->pointer.x, demo->width) << 2;
	mws_window_request(demo->window, edges ? MWS_ACTION_RESIZE : MWS_ACTION_MOVE, edges);
}

int main(int argc, char **argv)
{
	static const struct demo_program logo = {
		.name = "mlogo",
		.title = "Mercurius",
		.help = "Shows the Mercurius logo. Drag it to move it, or its edge to resize it.",
		.width = 400,
		.height = 400,
		.define = define,
		.handle = handle,
		.draw = draw,
	};
	return demo_run(&logo, argc, argv);
}
