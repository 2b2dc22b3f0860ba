#include "client/portal/screen.h"

#include "protocol/util/utf8.h"
#include "toolkit/backdrop.h"
#include "xdg-shell-client.h"
#include <linux/input-event-codes.h>
#include <stdio.h>
#include <string.h>

#define NOTICE_US (30 * MWS_SECOND)
#define CURSOR_SIZE 24

static void select_row(struct screen *screen, int row)
{
	row = MWS_CLAMP(row, 0, MWS_MAX(screen->page.stations.count - 1, 0));
	if (screen->answer || row == screen->list.selected)
		return;
	screen->list.selected = row;
	screen->window.stale = true;
}

static void handle_press(void *data, struct press press)
{
	struct screen *screen = data;
	const struct page_list *list = &screen->list;
	const int steps[] = { [PRESS_HOME] = -BROWSER_MAX_STATIONS,
			      [PRESS_END] = BROWSER_MAX_STATIONS,
			      [PRESS_UP] = -1,
			      [PRESS_DOWN] = 1,
			      [PRESS_TAB] = 1,
			      [PRESS_PAGE_UP] = -list->rows,
			      [PRESS_PAGE_DOWN] = list->rows };
	if (press.kind == PRESS_ESCAPE && screen->page.escape)
		screen->answer = SCREEN_ESCAPED;
	else if (press.kind == PRESS_ENTER && screen->page.stations.count)
		screen->answer = SCREEN_CHOSEN;
	else if (press.kind >= PRESS_HOME)
		select_row(screen, list->selected + steps[press.kind]);
}

static void handle_keyboard_change(void *data)
{
}

static int find_row(const struct screen *screen)
{
	return page_find_row(&screen->list, screen->pointer_x, screen->pointer_y);
}

/* cage knows no cursor by name, and shows none once the last window's has gone. */
static void set_cursor(struct screen *screen, uint32_t serial)
{
	struct wl_cursor *cursor =
		screen->cursors ? wl_cursor_theme_get_cursor(screen->cursors, "left_ptr") : NULL;
	if (!cursor)
		return;
	struct wl_cursor_image *image = *cursor->images;
	wl_pointer_set_cursor(screen->wl_pointer, serial, screen->cursor, image->hotspot_x,
			      image->hotspot_y);
	wl_surface_attach(screen->cursor, wl_cursor_image_get_buffer(image), 0, 0);
	wl_surface_damage_buffer(screen->cursor, 0, 0, INT32_MAX, INT32_MAX);
	wl_surface_commit(screen->cursor);
}

static void note_pointer(struct screen *screen, wl_fixed_t x, wl_fixed_t y)
{
	screen->pointer_x = wl_fixed_to_double(x);
	screen->pointer_y = wl_fixed_to_double(y);
}

static void handle_enter(void *data, struct wl_pointer *pointer, uint32_t serial,
			 struct wl_surface *surface, wl_fixed_t x, wl_fixed_t y)
{
	set_cursor(data, serial);
	note_pointer(data, x, y);
}

static void handle_leave(void *data, struct wl_pointer *pointer, uint32_t serial,
			 struct wl_surface *surface)
{
}

static void handle_motion(void *data, struct wl_pointer *pointer, uint32_t time_ms, wl_fixed_t x,
			  wl_fixed_t y)
{
	note_pointer(data, x, y);
	if (find_row(data) >= 0)
		select_row(data, find_row(data));
}

static void handle_button(void *data, struct wl_pointer *pointer, uint32_t serial, uint32_t time_ms,
			  uint32_t button, uint32_t state)
{
	if (button != BTN_LEFT || state != WL_POINTER_BUTTON_STATE_PRESSED || find_row(data) < 0)
		return;
	select_row(data, find_row(data));
	handle_press(data, (struct press){ .kind = PRESS_ENTER });
}

static void handle_axis(void *data, struct wl_pointer *pointer, uint32_t time_ms, uint32_t axis,
			wl_fixed_t value)
{
	if (axis == WL_POINTER_AXIS_VERTICAL_SCROLL && value)
		handle_press(data, (struct press){ .kind = value > 0 ? PRESS_DOWN : PRESS_UP });
}

static const struct wl_pointer_listener pointer_listener = {
	.enter = handle_enter,
	.leave = handle_leave,
	.motion = handle_motion,
	.button = handle_button,
	.axis = handle_axis,
};

/* A keyboard or a mouse may be plugged in at any time, and is then a new object. */
static void handle_capabilities(void *data, struct wl_seat *seat, uint32_t capabilities)
{
	struct screen *screen = data;
	if (!(capabilities & WL_SEAT_CAPABILITY_KEYBOARD)) {
		g_clear_pointer(&screen->wl_keyboard, wl_keyboard_release);
	} else if (!screen->wl_keyboard) {
		screen->wl_keyboard = wl_seat_get_keyboard(seat);
		keyboard_listen(&screen->keyboard, screen->wl_keyboard);
	}
	if (!(capabilities & WL_SEAT_CAPABILITY_POINTER)) {
		g_clear_pointer(&screen->wl_pointer, wl_pointer_release);
	} else if (!screen->wl_pointer) {
		screen->wl_pointer = wl_seat_get_pointer(seat);
		wl_pointer_add_listener(screen->wl_pointer, &pointer_listener, screen);
	}
}

static void handle_seat_name(void *data, struct wl_seat *seat, const char *name)
{
}

static struct box handle_draw(void *data, cairo_t *cr, int width, int height, bool fresh)
{
	static const struct page bare;
	struct screen *screen = data;
	page_draw(screen->covered ? &bare : &screen->page, &screen->list, cr, width, height);
	return (struct box){ 0, 0, INT32_MAX, INT32_MAX };
}

static void handle_close(void *data)
{
	struct screen *screen = data;
	screen->closed = true;
}

static const struct wl_seat_listener seat_listener = { handle_capabilities, handle_seat_name };
static const struct keyboard_listener keyboard_listener = { handle_press, handle_keyboard_change };
static const struct window_listener window_listener = { handle_draw, handle_close, backdrop_paint };

/* A click beside a small window must not take the keyboard from it. */
static void note_cover(struct screen *screen)
{
	struct window *window = &screen->window;
	screen->was_covered |= window->lost_activation;
	window->lost_activation = false;
	if (screen->covered == !window->activated)
		return;
	screen->covered = !window->activated;
	struct wl_region *none =
		screen->covered ? wl_compositor_create_region(window->compositor) : NULL;
	wl_surface_set_input_region(window->surface, none);
	if (none)
		wl_region_destroy(none);
	window->stale = true;
}

void screen_show(struct screen *screen, const struct page *page)
{
	const struct stations *old = &screen->page.stations;
	int index = old->count
		? stations_find(&page->stations, old->list[screen->list.selected].name)
		: -1;
	screen->list =
		(struct page_list){ .first = screen->list.first, .selected = MWS_MAX(index, 0) };
	screen->page = *page;
	screen->answer = SCREEN_NO_ANSWER;
	screen->window.stale = true;
}

void screen_wait(struct screen *screen, struct pollfd *fd, int64_t deadline_us)
{
	struct wl_display *display = screen->window.display;
	struct mws_error error;
	if (!screen->closed && !window_update(&screen->window, &error)) {
		mws_log(MWS_LOG_ERROR, "%s", error.text);
		screen->closed = true;
	}
	if (screen->closed)
		return;
	wl_display_flush(display);
	struct pollfd fds[] = { { wl_display_get_fd(display), POLLIN, 0 },
				{ wl_event_loop_get_fd(screen->loop), POLLIN, 0 },
				fd ? *fd : (struct pollfd){ .fd = -1 } };
	mws_poll_until(fds, MWS_LENGTH(fds), deadline_us);
	if (fd)
		*fd = fds[2];
	if (fds[0].revents && wl_display_dispatch(display) < 0)
		screen->closed = true;
	wl_event_loop_dispatch(screen->loop, 0);
	note_cover(screen);
}

void screen_pause(struct screen *screen, int64_t deadline_us)
{
	while (!screen->closed && !screen->answer && mws_now_us() < deadline_us)
		screen_wait(screen, NULL, deadline_us);
}

void screen_tell(struct screen *screen, const char *title, const struct mws_error *why)
{
	struct page page = { .escape = "Close" };
	snprintf(page.title, sizeof(page.title), "%s", title);
	mws_utf8_sanitize(page.detail.text, sizeof(page.detail.text), why->text, strlen(why->text));
	mws_log(MWS_LOG_INFO, "%s: %s", page.title, page.detail.text);
	screen_show(screen, &page);
	screen_pause(screen, mws_now_us() + NOTICE_US);
}

void screen_sync(struct screen *screen)
{
	/* The compositor sends a configure when it is next idle, which is after the first answer.
	 */
	for (int i = 0; i < 2; i++)
		screen->closed |= wl_display_roundtrip(screen->window.display) < 0;
	note_cover(screen);
}

bool screen_init(struct screen *screen, struct mws_error *error)
{
	*screen = (struct screen){ .loop = wl_event_loop_create() };
	if (!screen->loop ||
	    !keyboard_init(&screen->keyboard, screen->loop, &keyboard_listener, screen))
		return mws_fail(error, "out of memory or descriptors");
	/* libwayland's default socket may be that of the same user's desktop. */
	struct wl_display *display = g_getenv("WAYLAND_DISPLAY") ? wl_display_connect(NULL) : NULL;
	if (!display)
		return mws_fail(error,
				"there is no Wayland display; run this under cage, as "
				"mws-portal(8) describes");
	if (!window_init(&screen->window, display, "mwsc", 1024, 700, &window_listener, screen,
			 error))
		return false;
	screen->window.is_abroad = true;
	screen->cursors = wl_cursor_theme_load(NULL, CURSOR_SIZE, screen->window.shm);
	screen->cursor = wl_compositor_create_surface(screen->window.compositor);
	xdg_toplevel_set_title(screen->window.toplevel, "Mercurius");
	wl_seat_add_listener(screen->window.seat, &seat_listener, screen);
	/* If mwsc's window came first, this one would hide it. */
	while (!screen->closed && !screen->window.activated)
		screen_wait(screen, NULL, MWS_NEVER);
	return true;
}
