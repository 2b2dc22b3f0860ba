/*
 * mws-tray: a window that lists the tray's icons and their menus, for a terminal that has no tray.
 * mws-desk starts it, and speaks to it as to a terminal.
 */
#include "compositor/ipc/helper.h"
#include "compositor/tray/rows.h"
#include "cursor-shape-v1-client.h"
#include "toolkit/window.h"
#include "xdg-shell-client.h"
#include <linux/input-event-codes.h>
#include <stdlib.h>

struct tray {
	struct peer *desk;
	struct window window;
	struct wp_cursor_shape_device_v1 *cursor;
	struct rows rows;
	double y; /* the pointer's */
	bool over;
};

static struct box handle_draw(void *data, cairo_t *cr, int width, int height, bool fresh)
{
	struct tray *tray = data;
	rows_draw(&tray->rows, cr, width, height);
	return (struct box){ 0, 0, INT16_MAX, INT16_MAX };
}

/* It may be the only way back to a program, so it goes only with the last icon. */
static void handle_close(void *data)
{
	struct tray *tray = data;
	xdg_toplevel_set_minimized(tray->window.toplevel);
}

static void hover(struct tray *tray, double y)
{
	tray->y = y;
	tray->window.stale |= rows_hover(&tray->rows, y);
}

static void handle_enter(void *data, struct wl_pointer *pointer, uint32_t serial,
			 struct wl_surface *surface, wl_fixed_t x, wl_fixed_t y)
{
	struct tray *tray = data;
	wp_cursor_shape_device_v1_set_shape(tray->cursor, serial,
					    WP_CURSOR_SHAPE_DEVICE_V1_SHAPE_DEFAULT);
	hover(tray, wl_fixed_to_double(y));
}

static void handle_leave(void *data, struct wl_pointer *pointer, uint32_t serial,
			 struct wl_surface *surface)
{
	hover(data, -1);
}

static void handle_motion(void *data, struct wl_pointer *pointer, uint32_t time_ms, wl_fixed_t x,
			  wl_fixed_t y)
{
	hover(data, wl_fixed_to_double(y));
}

static void handle_button(void *data, struct wl_pointer *pointer, uint32_t serial, uint32_t time_ms,
			  uint32_t button, uint32_t state)
{
	struct tray *tray = data;
	struct mws_msg msg = { .type = MWS_TRAY_EVENT };
	if (state != WL_POINTER_BUTTON_STATE_PRESSED)
		return;
	if (rows_click(&tray->rows, button == BTN_RIGHT, &msg.tray_event))
		peer_send(tray->desk, &msg);
	else if (!tray->window.has_frame)
		xdg_toplevel_move(tray->window.toplevel, tray->window.seat, serial);
}

static void handle_axis(void *data, struct wl_pointer *pointer, uint32_t time_ms, uint32_t axis,
			wl_fixed_t value)
{
	struct tray *tray = data;
	if (axis != WL_POINTER_AXIS_VERTICAL_SCROLL)
		return;
	rows_scroll(&tray->rows, 2 * wl_fixed_to_double(value), tray->window.height);
	rows_hover(&tray->rows, tray->y);
	tray->window.stale = true;
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct tray *tray = data;
	tray->window.stale = true;
	return rows_update(&tray->rows, msg) || mws_msg_unsupported(msg, fault);
}

static void handle_closed(void *data)
{
	struct tray *tray = data;
	tray->over = true;
}

static int handle_compositor(int fd, uint32_t mask, void *data)
{
	struct tray *tray = data;
	tray->over |= wl_display_dispatch(tray->window.display) < 0;
	return 0;
}

static const struct peer_listener desk_listener = { handle_message, handle_closed };
static const struct window_listener window_listener = { handle_draw, handle_close, NULL };
static const struct wl_pointer_listener pointer_listener = {
	.enter = handle_enter,
	.leave = handle_leave,
	.motion = handle_motion,
	.button = handle_button,
	.axis = handle_axis,
};

static bool run(struct tray *tray, struct mws_error *error)
{
	struct wl_event_loop *loop = wl_event_loop_create();
	if (loop)
		tray->desk = peer_create(loop, PROCESS_PARENT_FD, HELPER_MAX_BACKLOG,
					 &desk_listener, tray);
	if (!tray->desk)
		return mws_fail(error, "only mws-desk starts this program");
	struct window *window = &tray->window;
	if (!window_init(window, wl_display_connect(NULL), "mws-tray", 280, 240, &window_listener,
			 tray, error))
		return false;
	g_autofree char *title = g_strdup_printf("Tray of %s", g_get_host_name());
	xdg_toplevel_set_title(window->toplevel, title);
	struct wl_pointer *pointer = wl_seat_get_pointer(window->seat);
	wl_pointer_add_listener(pointer, &pointer_listener, tray);
	tray->cursor = wp_cursor_shape_manager_v1_get_pointer(window->cursor_shapes, pointer);
	if (!wl_event_loop_add_fd(loop, wl_display_get_fd(window->display), WL_EVENT_READABLE,
				  handle_compositor, tray))
		return mws_fail(error, "out of memory or descriptors");
	while (!tray->over) {
		if (!window_update(window, error))
			return false;
		wl_display_flush(window->display);
		wl_event_loop_dispatch(loop, -1);
	}
	return true;
}

int main(void)
{
	mws_log_init("mws-tray", MWS_LOG_INFO);
	static struct tray tray = { .rows.hovered = -1 };
	struct mws_error error;
	if (run(&tray, &error))
		return EXIT_SUCCESS;
	mws_log(MWS_LOG_ERROR, "%s", error.text);
	return EXIT_FAILURE;
}
