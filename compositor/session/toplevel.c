#include "compositor/session/toplevel.h"

#include "compositor/session/compat.h"
#include "compositor/session/hook.h"
#include <stdlib.h>
#include <string.h>
#include <wlr/types/wlr_server_decoration.h>
#include <wlr/types/wlr_xdg_decoration_v1.h>
#include <wlr/util/edges.h>

enum {
	MAX_UNANSWERED = 16,
};

struct toplevel {
	struct window window; /* its id is 0 while there is none */
	struct wlr_xdg_toplevel *xdg;
	struct wlr_xdg_toplevel_decoration_v1 *decoration;
	struct windows *windows;
	const struct wlr_server_decoration_manager *kde_decorations;
	bool modal;

	/* The terminal's states that the program has yet to answer, oldest first. */
	struct {
		uint32_t configure_serial, state_serial;
	} unanswered[MAX_UNANSWERED];
	size_t unanswered_count;

	struct wl_listener commit;
	struct wl_listener unmap;
	struct wl_listener destroy;
	struct wl_listener ping_timeout;
	struct wl_listener set_title;
	struct wl_listener set_app_id;
	struct wl_listener set_parent;
	struct wl_listener request_maximize;
	struct wl_listener request_fullscreen;
	struct wl_listener request_minimize;
	struct wl_listener request_move;
	struct wl_listener request_resize;
	struct wl_listener request_menu;
	struct wl_listener decoration_mode;
	struct wl_listener decoration_destroy;
};

static struct toplevel *toplevel_from_window(struct window *window)
{
	struct toplevel *toplevel = wl_container_of(window, toplevel, window);
	return toplevel;
}

static bool wants_decoration(const struct toplevel *toplevel)
{
	if (toplevel->decoration)
		return toplevel->decoration->requested_mode !=
			WLR_XDG_TOPLEVEL_DECORATION_V1_MODE_CLIENT_SIDE;
	const struct wlr_server_decoration *kde;
	wl_list_for_each(kde, &toplevel->kde_decorations->decorations, link)
		if (kde->surface == toplevel->xdg->base->surface)
			return kde->mode == WLR_SERVER_DECORATION_MANAGER_MODE_SERVER;
	return false;
}

static void set_decorated(struct toplevel *toplevel, bool decorated)
{
	if (toplevel->decoration)
		wlr_xdg_toplevel_decoration_v1_set_mode(
			toplevel->decoration,
			decorated ? WLR_XDG_TOPLEVEL_DECORATION_V1_MODE_SERVER_SIDE
				  : WLR_XDG_TOPLEVEL_DECORATION_V1_MODE_CLIENT_SIDE);
}

/* What the terminal will most likely say, so that the program need not wait to hear it. */
static void guess_decorated(struct toplevel *toplevel)
{
	set_decorated(toplevel,
		      wants_decoration(toplevel) &&
			      window_get_output(&toplevel->window)->mode.decorates);
}

static uint16_t side(int32_t size)
{
	return MWS_CLAMP(size, 0, MWS_MAX_WINDOW_SIDE);
}

static struct mws_msg_configure_window get_limits(const struct wlr_xdg_toplevel *xdg)
{
	return (struct mws_msg_configure_window){ .min_width = side(xdg->current.min_width),
						  .min_height = side(xdg->current.min_height),
						  .max_width = side(xdg->current.max_width),
						  .max_height = side(xdg->current.max_height) };
}

static void fill_description(struct toplevel *toplevel)
{
	const struct wlr_xdg_toplevel *xdg = toplevel->xdg;
	const struct window *parent = xdg->parent
		? windows_find_surface(toplevel->windows, xdg->parent->base->surface)
		: NULL;
	struct mws_msg_configure_window info = get_limits(xdg);
	info.parent_id = parent ? parent->id : 0;
	info.states = (xdg->requested.maximized ? MWS_STATE_MAXIMIZED : 0) |
		(xdg->requested.fullscreen ? MWS_STATE_FULLSCREEN : 0) |
		(wants_decoration(toplevel) ? MWS_STATE_DECORATED : 0) |
		(toplevel->modal ? MWS_STATE_MODAL : 0) |
		(toplevel->decoration ? 0 : MWS_STATE_FRAMELESS);
	window_name(&toplevel->window, &info, xdg->title, xdg->app_id);
	toplevel->window.description =
		(struct mws_msg){ .type = MWS_CONFIGURE_WINDOW, .configure_window = info };
}

static void describe(struct toplevel *toplevel)
{
	if (!toplevel->window.id)
		return;
	fill_description(toplevel);
	window_describe(&toplevel->window);
}

static struct wlr_box get_geometry(struct window *window)
{
	return compat_xdg_geometry(toplevel_from_window(window)->xdg->base);
}

static void forget_unanswered(struct toplevel *toplevel, size_t count)
{
	toplevel->unanswered_count -= count;
	memmove(toplevel->unanswered, toplevel->unanswered + count,
		toplevel->unanswered_count * sizeof(toplevel->unanswered[0]));
}

static void set_state(struct window *window, const struct mws_msg_window_state *state)
{
	struct toplevel *toplevel = toplevel_from_window(window);
	struct wlr_xdg_toplevel *xdg = toplevel->xdg;
	uint32_t states = state->states;
	wlr_xdg_toplevel_set_maximized(xdg, states & MWS_STATE_MAXIMIZED);
	wlr_xdg_toplevel_set_fullscreen(xdg, states & MWS_STATE_FULLSCREEN);
	wlr_xdg_toplevel_set_resizing(xdg, states & MWS_STATE_RESIZING);
	wlr_xdg_toplevel_set_activated(xdg, states & MWS_STATE_ACTIVATED);
	wlr_xdg_toplevel_set_suspended(xdg, states & MWS_STATE_HIDDEN);
	wlr_xdg_toplevel_set_tiled(xdg,
				   (states & MWS_STATE_TILED_LEFT ? WLR_EDGE_LEFT : 0) |
					   (states & MWS_STATE_TILED_RIGHT ? WLR_EDGE_RIGHT : 0) |
					   (states & MWS_STATE_TILED_TOP ? WLR_EDGE_TOP : 0) |
					   (states & MWS_STATE_TILED_BOTTOM ? WLR_EDGE_BOTTOM : 0));
	set_decorated(toplevel, states & MWS_STATE_DECORATED);
	uint32_t serial = wlr_xdg_toplevel_set_size(xdg, state->width, state->height);

	if (toplevel->unanswered_count == MAX_UNANSWERED)
		forget_unanswered(toplevel, 1);
	size_t slot = toplevel->unanswered_count++;
	toplevel->unanswered[slot].configure_serial = serial;
	toplevel->unanswered[slot].state_serial = state->serial;
	window_set_hidden(window, states & MWS_STATE_HIDDEN);
}

static void close_toplevel(struct window *window)
{
	wlr_xdg_toplevel_send_close(toplevel_from_window(window)->xdg);
}

static void ping(struct window *window)
{
	wlr_xdg_surface_ping(toplevel_from_window(window)->xdg->base);
}

static const struct window_impl toplevel_impl = {
	.get_geometry = get_geometry,
	.set_state = set_state,
	.close = close_toplevel,
	.ping = ping,
};

static void open_window(struct toplevel *toplevel)
{
	struct wlr_xdg_toplevel *xdg = toplevel->xdg;
	toplevel->window = (struct window){ .impl = &toplevel_impl,
					    .kind = MWS_WINDOW_TOPLEVEL,
					    .surface = xdg->base->surface };
	toplevel->unanswered_count = 0;
	fill_description(toplevel);
	struct mws_error error;
	if (!window_init(&toplevel->window, toplevel->windows, &error)) {
		wl_client_post_implementation_error(xdg->base->client->client, "%s", error.text);
		return;
	}
	const struct mws_msg_output *mode = &window_get_output(&toplevel->window)->mode;
	wlr_xdg_toplevel_set_bounds(xdg, mode->width * MWS_SCALE_ONE / mode->scale,
				    mode->height * MWS_SCALE_ONE / mode->scale);
	wlr_xdg_toplevel_set_size(xdg, 0, 0);
	guess_decorated(toplevel);
}

static void note_answer(struct toplevel *toplevel)
{
	uint32_t answered = toplevel->xdg->base->current.configure_serial;
	size_t count = 0;
	while (count < toplevel->unanswered_count &&
	       (int32_t)(answered - toplevel->unanswered[count].configure_serial) >= 0)
		toplevel->window.state_serial = toplevel->unanswered[count++].state_serial;
	forget_unanswered(toplevel, count);
}

static void handle_commit(struct wl_listener *listener, void *data)
{
	struct toplevel *toplevel = wl_container_of(listener, toplevel, commit);
	if (!toplevel->window.id) {
		if (toplevel->xdg->base->initial_commit)
			open_window(toplevel);
		return;
	}
	note_answer(toplevel);
	window_mark(&toplevel->window, MWS_STATE_HUNG, 0);
	struct mws_msg_configure_window limits = get_limits(toplevel->xdg);
	bool decorated = toplevel->window.description.configure_window.states & MWS_STATE_DECORATED;
	if (window_limits_differ(&toplevel->window, &limits) ||
	    decorated != wants_decoration(toplevel))
		describe(toplevel);
}

static void handle_unmap(struct wl_listener *listener, void *data)
{
	struct toplevel *toplevel = wl_container_of(listener, toplevel, unmap);
	window_finish(&toplevel->window);
}

static void handle_ping_timeout(struct wl_listener *listener, void *data)
{
	struct toplevel *toplevel = wl_container_of(listener, toplevel, ping_timeout);
	window_mark(&toplevel->window, MWS_STATE_HUNG, MWS_STATE_HUNG);
}

static void handle_set_title(struct wl_listener *listener, void *data)
{
	struct toplevel *toplevel = wl_container_of(listener, toplevel, set_title);
	describe(toplevel);
}

static void handle_set_app_id(struct wl_listener *listener, void *data)
{
	struct toplevel *toplevel = wl_container_of(listener, toplevel, set_app_id);
	describe(toplevel);
}

static void handle_set_parent(struct wl_listener *listener, void *data)
{
	struct toplevel *toplevel = wl_container_of(listener, toplevel, set_parent);
	describe(toplevel);
}

static bool request(struct toplevel *toplevel, struct mws_msg_window_request request)
{
	request.input_serial = toplevel->windows->press.serial;
	return window_request(&toplevel->window, request);
}

static void request_state(struct toplevel *toplevel, enum MwsWindowAction action)
{
	if (!toplevel->window.id)
		return;
	fill_description(toplevel); /* for a terminal that attaches later */
	/* The program is owed a configure, and with no terminal none would come. */
	if (!request(toplevel, (struct mws_msg_window_request){ .action = action }))
		wlr_xdg_surface_schedule_configure(toplevel->xdg->base);
}

static void handle_request_maximize(struct wl_listener *listener, void *data)
{
	struct toplevel *toplevel = wl_container_of(listener, toplevel, request_maximize);
	request_state(toplevel,
		      toplevel->xdg->requested.maximized ? MWS_ACTION_MAXIMIZE
							 : MWS_ACTION_UNMAXIMIZE);
}

static void handle_request_fullscreen(struct wl_listener *listener, void *data)
{
	struct toplevel *toplevel = wl_container_of(listener, toplevel, request_fullscreen);
	request_state(toplevel,
		      toplevel->xdg->requested.fullscreen ? MWS_ACTION_FULLSCREEN
							  : MWS_ACTION_UNFULLSCREEN);
}

static void handle_request_minimize(struct wl_listener *listener, void *data)
{
	struct toplevel *toplevel = wl_container_of(listener, toplevel, request_minimize);
	request(toplevel, (struct mws_msg_window_request){ .action = MWS_ACTION_MINIMIZE });
}

static void handle_request_move(struct wl_listener *listener, void *data)
{
	struct toplevel *toplevel = wl_container_of(listener, toplevel, request_move);
	request(toplevel, (struct mws_msg_window_request){ .action = MWS_ACTION_MOVE });
}

static void handle_request_resize(struct wl_listener *listener, void *data)
{
	struct toplevel *toplevel = wl_container_of(listener, toplevel, request_resize);
	const struct wlr_xdg_toplevel_resize_event *event = data;
	request(toplevel,
		(struct mws_msg_window_request){ .action = MWS_ACTION_RESIZE,
						 .edges = event->edges });
}

static void handle_request_menu(struct wl_listener *listener, void *data)
{
	struct toplevel *toplevel = wl_container_of(listener, toplevel, request_menu);
	const struct wlr_xdg_toplevel_show_window_menu_event *event = data;
	const struct wlr_box *bounds = &toplevel->window.scene.bounds;
	request(toplevel,
		(struct mws_msg_window_request){
			.action = MWS_ACTION_MENU,
			.x = MWS_CLAMP((int64_t)event->x - bounds->x, INT16_MIN, INT16_MAX),
			.y = MWS_CLAMP((int64_t)event->y - bounds->y, INT16_MIN, INT16_MAX),
		});
}

static void handle_decoration_mode(struct wl_listener *listener, void *data)
{
	struct toplevel *toplevel = wl_container_of(listener, toplevel, decoration_mode);
	if (toplevel->window.id)
		guess_decorated(toplevel);
	describe(toplevel);
}

static void drop_decoration(struct toplevel *toplevel)
{
	if (!toplevel->decoration)
		return;
	unhook(&toplevel->decoration_mode);
	unhook(&toplevel->decoration_destroy);
	toplevel->decoration = NULL;
}

static void handle_decoration_destroy(struct wl_listener *listener, void *data)
{
	struct toplevel *toplevel = wl_container_of(listener, toplevel, decoration_destroy);
	drop_decoration(toplevel);
	describe(toplevel);
}

void toplevel_add_decoration(struct wlr_xdg_toplevel_decoration_v1 *decoration)
{
	struct toplevel *toplevel = decoration->toplevel->base->data;
	if (!toplevel)
		return;
	toplevel->decoration = decoration;
	hook(&decoration->events.request_mode, &toplevel->decoration_mode, handle_decoration_mode);
	hook(&decoration->events.destroy, &toplevel->decoration_destroy, handle_decoration_destroy);
	handle_decoration_mode(&toplevel->decoration_mode, NULL);
}

void toplevel_set_modal(struct wlr_xdg_toplevel *xdg, bool modal)
{
	struct toplevel *toplevel = xdg->base->data;
	if (!toplevel)
		return;
	toplevel->modal = modal;
	describe(toplevel);
}

static void handle_destroy(struct wl_listener *listener, void *data)
{
	struct toplevel *toplevel = wl_container_of(listener, toplevel, destroy);
	window_finish(&toplevel->window);
	drop_decoration(toplevel);
	toplevel->xdg->base->data = NULL;
	unhook(&toplevel->commit);
	unhook(&toplevel->unmap);
	unhook(&toplevel->destroy);
	unhook(&toplevel->ping_timeout);
	unhook(&toplevel->set_title);
	unhook(&toplevel->set_app_id);
	unhook(&toplevel->set_parent);
	unhook(&toplevel->request_maximize);
	unhook(&toplevel->request_fullscreen);
	unhook(&toplevel->request_minimize);
	unhook(&toplevel->request_move);
	unhook(&toplevel->request_resize);
	unhook(&toplevel->request_menu);
	free(toplevel);
}

void toplevel_create(struct wlr_xdg_toplevel *xdg, struct windows *windows,
		     const struct wlr_server_decoration_manager *kde_decorations)
{
	struct toplevel *toplevel = calloc(1, sizeof(*toplevel));
	if (!toplevel) {
		wl_resource_post_no_memory(xdg->resource);
		return;
	}
	toplevel->xdg = xdg;
	toplevel->windows = windows;
	toplevel->kde_decorations = kde_decorations;
	xdg->base->data = toplevel;
	hook(&xdg->base->surface->events.commit, &toplevel->commit, handle_commit);
	hook(&xdg->base->surface->events.unmap, &toplevel->unmap, handle_unmap);
	hook(&xdg->events.destroy, &toplevel->destroy, handle_destroy);
	hook(&xdg->base->events.ping_timeout, &toplevel->ping_timeout, handle_ping_timeout);
	hook(&xdg->events.set_title, &toplevel->set_title, handle_set_title);
	hook(&xdg->events.set_app_id, &toplevel->set_app_id, handle_set_app_id);
	hook(&xdg->events.set_parent, &toplevel->set_parent, handle_set_parent);
	hook(&xdg->events.request_maximize, &toplevel->request_maximize, handle_request_maximize);
	hook(&xdg->events.request_fullscreen, &toplevel->request_fullscreen,
	     handle_request_fullscreen);
	hook(&xdg->events.request_minimize, &toplevel->request_minimize, handle_request_minimize);
	hook(&xdg->events.request_move, &toplevel->request_move, handle_request_move);
	hook(&xdg->events.request_resize, &toplevel->request_resize, handle_request_resize);
	hook(&xdg->events.request_show_window_menu, &toplevel->request_menu, handle_request_menu);
}
