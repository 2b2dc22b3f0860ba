#include "client/mwsc/display/wayland/frame.h"

#include "client/mwsc/display/wayland/toplevel.h"
#include <libdecor.h>

static void commit(struct window *window, int width, int height,
		   struct libdecor_configuration *configuration)
{
	struct libdecor_state *state = libdecor_state_new(width, height);
	libdecor_frame_commit(window->frame.libdecor, state, configuration);
	libdecor_state_free(state);
	window->frame.width = width;
	window->frame.height = height;
}

static uint32_t read_states(struct libdecor_configuration *configuration)
{
	static const uint32_t pairs[][2] = {
		{ LIBDECOR_WINDOW_STATE_ACTIVE, MWS_STATE_ACTIVATED },
		{ LIBDECOR_WINDOW_STATE_MAXIMIZED, MWS_STATE_MAXIMIZED },
		{ LIBDECOR_WINDOW_STATE_FULLSCREEN, MWS_STATE_FULLSCREEN },
		{ LIBDECOR_WINDOW_STATE_TILED_LEFT, MWS_STATE_TILED_LEFT },
		{ LIBDECOR_WINDOW_STATE_TILED_RIGHT, MWS_STATE_TILED_RIGHT },
		{ LIBDECOR_WINDOW_STATE_TILED_TOP, MWS_STATE_TILED_TOP },
		{ LIBDECOR_WINDOW_STATE_TILED_BOTTOM, MWS_STATE_TILED_BOTTOM },
	};
	enum libdecor_window_state found = LIBDECOR_WINDOW_STATE_NONE;
	libdecor_configuration_get_window_state(configuration, &found);
	uint32_t states = MWS_STATE_DECORATED;
	for (size_t i = 0; i < MWS_LENGTH(pairs); i++)
		states |= found & pairs[i][0] ? pairs[i][1] : 0;
	return states;
}

/* libdecor must have its answer now, so the old picture is stretched until the new one comes. */
static void handle_configure(struct libdecor_frame *frame,
			     struct libdecor_configuration *configuration, void *data)
{
	struct window *window = data;
	struct mws_msg_window_state *state = &window->state;
	int width = 0, height = 0;
	bool sized = libdecor_configuration_get_content_size(configuration, frame, &width, &height);
	state->width = sized ? MWS_CLAMP(width, 1, MWS_MAX_WINDOW_SIDE) : 0;
	state->height = sized ? MWS_CLAMP(height, 1, MWS_MAX_WINDOW_SIDE) : 0;
	state->states = read_states(configuration);
	state->serial++;
	toplevel_announce(window);
	commit(window, sized ? state->width : window->frame.width,
	       sized ? state->height : window->frame.height, configuration);
	window->drawable = true;
	if (!window->surface.mapped)
		return;
	surface_stretch(&window->surface, window->frame.width, window->frame.height);
	wl_surface_commit(window->surface.wl_surface);
}

static void handle_close(struct libdecor_frame *frame, void *data)
{
	toplevel_close(data);
}

static void handle_commit(struct libdecor_frame *frame, void *data)
{
	wl_surface_commit(((struct window *)data)->surface.wl_surface);
}

static void handle_dismiss_popup(struct libdecor_frame *frame, const char *seat, void *data)
{
}

static struct libdecor_frame_interface frame_interface = {
	.configure = handle_configure,
	.close = handle_close,
	.commit = handle_commit,
	.dismiss_popup = handle_dismiss_popup,
};

static void handle_error(struct libdecor *context, enum libdecor_error error, const char *message)
{
	mws_log(MWS_LOG_ERROR, "cannot draw a window's frame: %s", message);
}

static struct libdecor_interface interface = { .error = handle_error };

bool frame_init(struct window *window)
{
	struct desktop *desktop = window->desktop;
	/* Only now, since its plug-in may load all of GTK. It is ready after a round trip. */
	if (!desktop->libdecor) {
		desktop->libdecor = libdecor_new(desktop->globals->display, &interface);
		if (!desktop->libdecor || wl_display_roundtrip(desktop->globals->display) < 0)
			return false;
	}
	struct libdecor_frame *frame = libdecor_decorate(
		desktop->libdecor, window->surface.wl_surface, &frame_interface, window);
	if (!frame)
		return false;
	if (!libdecor_frame_get_xdg_toplevel(frame)) {
		libdecor_frame_unref(frame);
		return false;
	}
	window->frame.libdecor = frame;
	window->frame.width = window->frame.height = 1;
	window->xdg_surface = libdecor_frame_get_xdg_surface(frame);
	window->toplevel.xdg = libdecor_frame_get_xdg_toplevel(frame);
	return true;
}

void frame_describe(struct window *window, const char *title)
{
	struct libdecor_frame *frame = window->frame.libdecor;
	const struct mws_msg_configure_window *info = &window->surface.window->info;
	libdecor_frame_set_title(frame, title);
	libdecor_frame_set_min_content_size(frame, info->min_width, info->min_height);
	libdecor_frame_set_max_content_size(frame, info->max_width, info->max_height);
	if (window->drawable)
		commit(window, window->frame.width, window->frame.height, NULL);
}

void frame_note_drawn(struct window *window)
{
	const struct mws_msg_draw_shape *shape = &window->surface.shape;
	const struct mws_msg_window_state *state = &window->state;
	int width = shape->logical_width, height = shape->logical_height;
	if (width == window->frame.width && height == window->frame.height)
		return;
	if (state->width &&
	    (shape->state_serial != state->serial || state->states & MWS_STATE_MAXIMIZED))
		surface_stretch(&window->surface, window->frame.width, window->frame.height);
	else
		commit(window, width, height, NULL);
}

void frame_get_offset(const struct window *window, int *x, int *y)
{
	*x = *y = 0;
	if (window->frame.libdecor)
		libdecor_frame_translate_coordinate(window->frame.libdecor, 0, 0, x, y);
}

void frame_finish(struct window *window)
{
	libdecor_frame_unref(window->frame.libdecor);
}

void frames_finish(struct desktop *desktop)
{
	if (desktop->libdecor)
		libdecor_unref(desktop->libdecor);
}
