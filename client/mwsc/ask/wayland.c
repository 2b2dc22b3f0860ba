#include "client/mwsc/ask/question.h"

#include "toolkit/keyboard.h"
#include "toolkit/window.h"
#include "xdg-shell-client.h"

struct dialog {
	struct question *question;
	struct window window;
	struct keyboard keyboard;
	bool has_keyboard;
};

static struct box handle_draw(void *data, cairo_t *cr, int width, int height, bool fresh)
{
	struct dialog *dialog = data;
	question_draw(dialog->question, cr, width, height);
	return (struct box){ 0, 0, INT16_MAX, INT16_MAX };
}

static void handle_close(void *data)
{
	struct dialog *dialog = data;
	dialog->question->over = true;
}

static void handle_change(void *data)
{
	struct dialog *dialog = data;
	dialog->question->focused = dialog->keyboard.focused;
	dialog->question->caps_lock = dialog->keyboard.caps_lock;
	dialog->window.stale = true;
}

static void handle_press(void *data, struct press press)
{
	struct dialog *dialog = data;
	question_press(dialog->question, press);
	dialog->window.stale = true;
}

static void handle_capabilities(void *data, struct wl_seat *seat, uint32_t capabilities)
{
	struct dialog *dialog = data;
	bool has_keyboard = capabilities & WL_SEAT_CAPABILITY_KEYBOARD;
	if (has_keyboard && !dialog->has_keyboard)
		keyboard_listen(&dialog->keyboard, wl_seat_get_keyboard(seat));
	dialog->has_keyboard = has_keyboard;
}

static void handle_seat_name(void *data, struct wl_seat *seat, const char *name)
{
}

static int handle_compositor(int fd, uint32_t mask, void *data)
{
	struct dialog *dialog = data;
	if (wl_display_dispatch(dialog->window.display) < 0)
		handle_close(dialog);
	return 0;
}

bool question_ask(struct question *question, struct mws_error *error)
{
	static const struct window_listener window_listener = { handle_draw, handle_close, NULL };
	static const struct keyboard_listener keyboard_listener = { handle_press, handle_change };
	static const struct wl_seat_listener seat_listener = { handle_capabilities,
							       handle_seat_name };
	static struct dialog dialog;
	dialog.question = question;
	struct window *window = &dialog.window;
	if (!window_init(window, wl_display_connect(NULL), QUESTION_APP_ID, QUESTION_WIDTH,
			 QUESTION_HEIGHT, &window_listener, &dialog, error))
		return false;
	window->is_abroad = true;
	wl_seat_add_listener(window->seat, &seat_listener, &dialog);
	xdg_toplevel_set_title(window->toplevel, QUESTION_TITLE);
	/* With one size, it floats on a tiling desktop. */
	xdg_toplevel_set_min_size(window->toplevel, QUESTION_WIDTH, QUESTION_HEIGHT);
	xdg_toplevel_set_max_size(window->toplevel, QUESTION_WIDTH, QUESTION_HEIGHT);
	struct wl_event_loop *loop = wl_event_loop_create();
	if (!loop || !keyboard_init(&dialog.keyboard, loop, &keyboard_listener, &dialog) ||
	    !wl_event_loop_add_fd(loop, wl_display_get_fd(window->display), WL_EVENT_READABLE,
				  handle_compositor, &dialog))
		return mws_fail(error, "out of memory or descriptors");
	while (!question->over && window_update(window, error)) {
		wl_display_flush(window->display);
		wl_event_loop_dispatch(loop, -1);
	}
	return question->over;
}
