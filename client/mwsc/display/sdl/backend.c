/* The display on an X11 desktop: its loop, and the life of each window. */
#include "client/mwsc/display/sdl/clipboard.h"
#include "client/mwsc/display/sdl/cursor.h"
#include "client/mwsc/display/sdl/keys.h"
#include "client/mwsc/display/sdl/mouse.h"
#include "client/mwsc/display/sdl/popup.h"
#include "client/mwsc/display/sdl/toplevel.h"
#include <stdlib.h>
#include <string.h>

enum {
	SHAPE_DEFAULT = 1,
};

struct sdl {
	struct desktop desktop;
	struct keys keys;
	struct mouse mouse;
	struct cursor cursor;
	struct clipboard *clipboard;
	bool lost; /* the X server is gone, and SDL must not wait for it */
};

static void handle_described(void *data, struct mws_window *remote)
{
	struct desktop *desktop = data;
	struct window *window = remote->data;
	if (!window && (window = remote->data = calloc(1, sizeof(*window)))) {
		window->desktop = desktop;
		window->remote = remote;
		window->state.window_id = remote->id;
		canvas_init(&window->canvas);
		wl_list_insert(desktop->windows.prev, &window->link);
	}
	if (!window)
		display_finish(&desktop->display, &(struct mws_error){ "no memory for a window" });
	else if (remote->kind == MWS_WINDOW_TOPLEVEL)
		toplevel_describe(window);
	else
		window->popup.placed = false;
}

static void handle_destroyed(void *data, struct mws_window *remote)
{
	struct sdl *sdl = data;
	struct window *window = remote->data;
	if (!window)
		return;
	if (sdl->cursor.window == window)
		cursor_set(&sdl->cursor, NULL, SHAPE_DEFAULT);
	if (sdl->desktop.grab == window)
		sdl->desktop.grab = NULL;
	if (sdl->desktop.pointer.window_id == remote->id)
		pointer_leave(&sdl->desktop.pointer);
	if (sdl->desktop.keyboard.window_id == remote->id)
		keyboard_leave(&sdl->desktop.keyboard);
	if (window->sdl && !sdl->lost)
		SDL_DestroyWindow(window->sdl);
	canvas_finish(&window->canvas);
	wl_list_remove(&window->link);
	free(window);
}

static void handle_updated(void *data, struct mws_window *remote, const pixman_region32_t *damage)
{
	struct window *window = remote->data;
	if (!window)
		return;
	pixman_region32_union(&window->canvas.unread, &window->canvas.unread, damage);
	window->updated = true;
}

static void handle_request(void *data, struct mws_window *remote,
			   const struct mws_msg_window_request *request)
{
	if (remote->data)
		toplevel_request(remote->data, request);
}

static void handle_cursor(void *data, struct mws_window *remote, const struct mws_msg_cursor *look)
{
	struct sdl *sdl = data;
	if (look->device == MWS_CURSOR_POINTER)
		cursor_set(&sdl->cursor, remote ? remote->data : NULL, look->shape);
}

static bool present(struct sdl *sdl, struct window *window, struct mws_error *error)
{
	struct desktop *desktop = &sdl->desktop;
	struct canvas *canvas = &window->canvas;
	enum MwsWindowKind kind = window->remote->kind;
	const struct mws_picture *picture =
		window->updated ? display_find_picture(&desktop->display, window->remote) : NULL;
	if (picture && !canvas_read(canvas, picture))
		return mws_fail(error, "no memory for a window");
	window->updated &= !picture;
	if (kind == MWS_WINDOW_POPUP)
		popup_update(window);
	else if (picture && kind == MWS_WINDOW_TOPLEVEL)
		toplevel_fit(window);
	else if (picture && sdl->cursor.window == window)
		cursor_set(&sdl->cursor, window, 0);
	if (!window->sdl || !(picture || canvas->stale))
		return true;
	/* A top-level's corners change only with its size, and looking is slow. */
	if (canvas->stale || kind == MWS_WINDOW_POPUP)
		canvas_outline(canvas, desktop->x11, window->xid, window->width, window->height,
			       desktop->scale);
	return canvas_show(canvas, window->sdl, desktop->scale, desktop->display.waiting) ||
		mws_fail(error, "cannot draw a window: %s", SDL_GetError());
}

static bool has_events(const struct sdl *sdl)
{
	return XPending(sdl->desktop.x11) || SDL_HasEvents(SDL_EVENT_FIRST, SDL_EVENT_LAST);
}

static int64_t prepare(struct display *display, struct pollfd *fds)
{
	struct sdl *sdl = (struct sdl *)display;
	struct desktop *desktop = &sdl->desktop;
	struct window *window;
	struct mws_error error;
	bool awake = false;
	wl_list_for_each(window, &desktop->windows, link) {
		if (!sdl->lost && !present(sdl, window, &error))
			display_finish(display, &error);
		awake |= window->remote->info.states & MWS_STATE_KEEPS_AWAKE &&
			!(window->state.states & MWS_STATE_HIDDEN);
	}
	if (awake)
		SDL_DisableScreenSaver();
	else
		SDL_EnableScreenSaver();
	mouse_update_grab(&sdl->mouse);
	mouse_update_lock(&sdl->mouse);
	fds[0] = (struct pollfd){ .fd = ConnectionNumber(desktop->x11), .events = POLLIN };
	fds[1] = (struct pollfd){ .fd = clipboard_prepare(sdl->clipboard), .events = POLLIN };
	/* Waiting for a reply reads events too, and then the descriptor says nothing of them. */
	return has_events(sdl) || sdl->lost ? 0 : keyboard_get_deadline_us(&desktop->keyboard);
}

/* SDL calls this from deep inside itself, so the event waits its turn among SDL's own. */
static bool queue_x11_event(void *data, XEvent *event)
{
	struct sdl *sdl = data;
	int type = event->type;
	bool wanted = (type >= KeyPress && type <= FocusOut) || type == MapNotify ||
		type == sdl->keys.xkb_event;
	SDL_Event carrier = { .type = SDL_EVENT_USER };
	carrier.user.data1 = wanted ? SDL_malloc(sizeof(*event)) : NULL;
	if (carrier.user.data1) {
		memcpy(carrier.user.data1, event, sizeof(*event));
		if (!SDL_PushEvent(&carrier))
			SDL_free(carrier.user.data1);
	}
	// NOLINTNEXTLINE(clang-analyzer-unix.Malloc): handle_event frees it
	return mouse_shares(&sdl->mouse, event);
}

static void handle_x11_event(struct sdl *sdl, const XEvent *event)
{
	struct desktop *desktop = &sdl->desktop;
	/* These all start alike. */
	if (event->type >= KeyPress && event->type <= LeaveNotify && event->xkey.time)
		desktop->time_ms = event->xkey.time;
	struct window *window =
		event->type == MapNotify ? desktop_find_xid(desktop, event->xmap.window) : NULL;
	if (window && window->remote->kind == MWS_WINDOW_TOPLEVEL)
		toplevel_note_mapped(window);
	keys_handle_x11(&sdl->keys, event);
	mouse_handle_x11(&sdl->mouse, event);
	if (event->type == FocusIn)
		clipboard_offer(sdl->clipboard);
}

static void handle_window_event(struct desktop *desktop, const SDL_Event *event)
{
	const SDL_Window *source = SDL_GetWindowFromEvent(event);
	struct window *window;
	wl_list_for_each(window, &desktop->windows, link) {
		if (!source || window->sdl != source)
			continue;
		if (event->type == SDL_EVENT_WINDOW_EXPOSED ||
		    event->type == SDL_EVENT_WINDOW_PIXEL_SIZE_CHANGED)
			window->canvas.stale = true;
		else if (event->type == SDL_EVENT_WINDOW_CLOSE_REQUESTED)
			display_close_window(&desktop->display, window->remote->id);
		else if (event->type == SDL_EVENT_WINDOW_FOCUS_LOST && window == desktop->grab)
			popups_dismiss(desktop);
		window->restated = true;
	}
}

static void repaint(struct desktop *desktop)
{
	struct window *window;
	wl_list_for_each(window, &desktop->windows, link) {
		window->canvas.stale = window->updated = true;
		if (window->remote->kind == MWS_WINDOW_TOPLEVEL)
			toplevel_describe(window);
	}
}

static void handle_event(struct sdl *sdl, const SDL_Event *event)
{
	if (event->type == SDL_EVENT_USER) {
		handle_x11_event(sdl, event->user.data1);
		explicit_bzero(event->user.data1, sizeof(XEvent));
		SDL_free(event->user.data1);
	} else if (event->type >= SDL_EVENT_WINDOW_FIRST && event->type <= SDL_EVENT_WINDOW_LAST) {
		handle_window_event(&sdl->desktop, event);
	} else if (event->type >= SDL_EVENT_DISPLAY_FIRST &&
		   event->type <= SDL_EVENT_DISPLAY_LAST) {
		desktop_announce_outputs(&sdl->desktop);
		repaint(&sdl->desktop);
	} else {
		keys_handle_sdl(&sdl->keys, event);
		mouse_handle_sdl(&sdl->mouse, event);
	}
}

static void dispatch(struct display *display, const struct pollfd *fds)
{
	struct sdl *sdl = (struct sdl *)display;
	struct desktop *desktop = &sdl->desktop;
	if (has_events(sdl))
		for (SDL_Event event; !sdl->lost && SDL_PollEvent(&event);)
			handle_event(sdl, &event);
	if (sdl->lost) {
		display_finish(display, &(struct mws_error){ "lost the X11 display" });
		return;
	}
	struct window *window;
	wl_list_for_each(window, &desktop->windows, link) {
		if (window->restated && window->remote->kind == MWS_WINDOW_TOPLEVEL)
			toplevel_report(window, false);
		window->restated = false;
	}
	keys_flush(&sdl->keys);
	keyboard_confirm_held(&desktop->keyboard);
	if (fds[1].revents)
		clipboard_dispatch(sdl->clipboard);
}

static bool handle_clipboard(struct display *display, const struct mws_msg *msg,
			     struct mws_fault *fault)
{
	return clipboard_handle(((struct sdl *)display)->clipboard, msg, fault);
}

static bool handle_seat(struct display *display, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct sdl *sdl = (struct sdl *)display;
	if (msg->type == MWS_TEXT_FIELD) {
		keys_set_field(&sdl->keys, &msg->text_field);
	} else {
		sdl->desktop.pointer.wish = msg->pointer_lock;
		mouse_update_lock(&sdl->mouse);
	}
	return true;
}

static void attach(struct display *display)
{
	struct sdl *sdl = (struct sdl *)display;
	struct desktop *desktop = &sdl->desktop;
	desktop_announce_outputs(desktop);
	struct window *window;
	wl_list_for_each(window, &desktop->windows, link)
		if (window->remote->kind == MWS_WINDOW_TOPLEVEL)
			toplevel_report(window, true);
	clipboard_attach(sdl->clipboard);
	keys_announce(&sdl->keys);
	pointer_announce(&desktop->pointer);
}

static void show_waiting(struct display *display)
{
	struct desktop *desktop = (struct desktop *)display;
	if (display->waiting)
		popups_dismiss(desktop);
	repaint(desktop);
}

static void destroy(struct display *display)
{
	struct sdl *sdl = (struct sdl *)display;
	clipboard_destroy(sdl->clipboard);
	keyboard_finish(&sdl->desktop.keyboard);
	SDL_SetX11EventHook(NULL, NULL);
	if (!sdl->lost)
		SDL_Quit();
	free(sdl);
}

static const struct display_impl sdl_impl = {
	.windows = {
		.send = display_send,
		.described = handle_described,
		.updated = handle_updated,
		.request = handle_request,
		.cursor = handle_cursor,
		.destroyed = handle_destroyed,
	},
	.attach = attach,
	.show_waiting = show_waiting,
	.prepare = prepare,
	.dispatch = dispatch,
	.handle_clipboard = handle_clipboard,
	.handle_seat = handle_seat,
	.destroy = destroy,
};

/* Xlib's own handlers exit, which would not even tell the host that we are leaving. */
static int handle_x11_error(Display *x11, XErrorEvent *error)
{
	mws_log(MWS_LOG_DEBUG, "X11 refused request %u with error %u", error->request_code,
		error->error_code);
	return 0;
}

static int handle_io_error(Display *x11)
{
	return 0;
}

static void handle_lost(Display *x11, void *data)
{
	struct sdl *sdl = data;
	sdl->lost = true;
}

static Display *start_sdl(void)
{
	static const char *const hints[][2] = {
		{ SDL_HINT_VIDEO_DRIVER, "x11" },
		{ SDL_HINT_APP_ID, "mwsc" },
		{ SDL_HINT_FRAMEBUFFER_ACCELERATION, "0" }, /* it would upload whole windows */
		{ SDL_HINT_IME_IMPLEMENTED_UI, "composition" },
		{ SDL_HINT_MOUSE_EMULATE_WARP_WITH_RELATIVE, "0" },
		{ SDL_HINT_NO_SIGNAL_HANDLERS, "1" },
		{ SDL_HINT_QUIT_ON_LAST_WINDOW_CLOSE, "0" },
		{ SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1" },
		{ SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0" },
	};
	for (size_t i = 0; i < MWS_LENGTH(hints); i++)
		SDL_SetHintWithPriority(hints[i][0], hints[i][1], SDL_HINT_OVERRIDE);
	/* Only a window knows the connection. */
	SDL_Window *probe =
		SDL_Init(SDL_INIT_VIDEO) ? SDL_CreateWindow("", 1, 1, SDL_WINDOW_HIDDEN) : NULL;
	if (!probe)
		return NULL;
	Display *x11 = SDL_GetPointerProperty(SDL_GetWindowProperties(probe),
					      SDL_PROP_WINDOW_X11_DISPLAY_POINTER, NULL);
	SDL_DestroyWindow(probe);
	return x11;
}

static bool init(struct sdl *sdl, struct mws_error *error)
{
	struct desktop *desktop = &sdl->desktop;
	wl_list_init(&desktop->windows);
	desktop->input.display = &desktop->display;
	desktop->keyboard.input = desktop->pointer.input = &desktop->input;
	sdl->mouse.desktop = desktop;
	desktop->x11 = start_sdl();
	if (!desktop->x11)
		return mws_fail(error, "cannot open the X11 display %s: %s", getenv("DISPLAY"),
				SDL_GetError());
	XSetErrorHandler(handle_x11_error);
	XSetIOErrorHandler(handle_io_error);
	XSetIOErrorExitHandler(desktop->x11, handle_lost, sdl);
	SDL_SetX11EventHook(queue_x11_event, sdl);
	desktop_announce_outputs(desktop);
	return keys_init(&sdl->keys, desktop, error) &&
		(sdl->clipboard = clipboard_create(&desktop->keyboard, error));
}

__attribute__((visibility("default"))) struct display *
display_create_sdl(const struct display_listener *listener, void *data, struct mws_error *error)
{
	struct sdl *sdl = calloc(1, sizeof(*sdl));
	if (!sdl || !display_init(&sdl->desktop.display, &sdl_impl, listener, data, error)) {
		mws_fail(error, "out of memory or descriptors");
		free(sdl);
		return NULL;
	}
	if (init(sdl, error))
		return &sdl->desktop.display;
	display_destroy(&sdl->desktop.display);
	return NULL;
}
