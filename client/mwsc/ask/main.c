/*
 * mwsc-ask QUESTION [visible]: asks in a window, and prints the answer, as SSH_ASKPASS must. mwsc
 * and its ssh use it when the user has named no other. It needs Wayland.
 */
#include "protocol/util/utf8.h"
#include "toolkit/backdrop.h"
#include "toolkit/card.h"
#include "toolkit/keyboard.h"
#include "toolkit/window.h"
#include "xdg-shell-client.h"
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>

enum {
	WIDTH = 600,
	HEIGHT = 300,
	MARGIN = 16,
	PADDING = 24,
	FIELD_HEIGHT = 44,
	HINTS_HEIGHT = 40,
	MAX_LINES = 8,
};

struct question {
	char *text;
	bool secret;
	struct entry entry;
	struct window window;
	struct keyboard keyboard;
	bool has_keyboard, answered, over;
};

static void draw_field(struct question *question, cairo_t *cr, struct box field)
{
	bool focused = question->keyboard.focused;
	paint_box(cr, field, 12, COLOUR_VEIL);
	paint_outline(cr, field, 12, focused ? 2 : 1, focused ? COLOUR_ACCENT : COLOUR_EDGE);
	field = box_inset(field, 14, 0);
	if (question->secret && question->keyboard.caps_lock) {
		field.width -= 28;
		paint_icon(cr, ICON_CAPS_LOCK,
			   box_around(field.x + field.width + 18, field.y + field.height / 2, 20),
			   COLOUR_ACCENT);
	}
	card_draw_entry(cr, field, &question->entry, question->secret, focused);
}

static struct box handle_draw(void *data, cairo_t *cr, int width, int height, bool fresh)
{
	struct question *question = data;
	backdrop_paint(cr, width, height);
	struct box card = box_inset((struct box){ 0, 0, width, height }, MARGIN, MARGIN);
	card_draw(cr, card);
	struct box words = box_inset(card, PADDING, PADDING / 2.0);
	words.height -= FIELD_HEIGHT + HINTS_HEIGHT;
	bool is_short = strlen(question->text) < 100;
	paint_text(cr, question->text, words,
		   (struct text_style){
			   .size = is_short ? 18 : 13, .colour = COLOUR_TEXT, .lines = MAX_LINES });
	struct box field = { words.x, words.y + words.height, words.width, FIELD_HEIGHT };
	draw_field(question, cr, field);
	double y = field.y + FIELD_HEIGHT + HINTS_HEIGHT * 0.6;
	card_draw_hint(cr, card_draw_hint(cr, field.x, y, "Enter", "Answer"), y, "Esc", "Cancel");
	return (struct box){ 0, 0, INT16_MAX, INT16_MAX };
}

static void handle_close(void *data)
{
	struct question *question = data;
	question->over = true;
}

static void handle_change(void *data)
{
	struct question *question = data;
	question->window.stale = true;
}

static void handle_press(void *data, struct press press)
{
	struct question *question = data;
	if (question->over)
		return;
	question->answered = press.kind == PRESS_ENTER;
	question->over = question->answered || press.kind == PRESS_ESCAPE;
	entry_edit(&question->entry, press);
	handle_change(question);
}

static void handle_capabilities(void *data, struct wl_seat *seat, uint32_t capabilities)
{
	struct question *question = data;
	bool has_keyboard = capabilities & WL_SEAT_CAPABILITY_KEYBOARD;
	if (has_keyboard && !question->has_keyboard)
		keyboard_listen(&question->keyboard, wl_seat_get_keyboard(seat));
	question->has_keyboard = has_keyboard;
}

static void handle_seat_name(void *data, struct wl_seat *seat, const char *name)
{
}

static int handle_compositor(int fd, uint32_t mask, void *data)
{
	struct question *question = data;
	if (wl_display_dispatch(question->window.display) < 0)
		handle_close(question);
	return 0;
}

static bool ask(struct question *question, struct mws_error *error)
{
	static const struct window_listener window_listener = { handle_draw, handle_close, NULL };
	static const struct keyboard_listener keyboard_listener = { handle_press, handle_change };
	static const struct wl_seat_listener seat_listener = { handle_capabilities,
							       handle_seat_name };
	struct window *window = &question->window;
	if (!window_init(window, wl_display_connect(NULL), "mwsc-ask", WIDTH, HEIGHT,
			 &window_listener, question, error))
		return false;
	window->is_abroad = true;
	wl_seat_add_listener(window->seat, &seat_listener, question);
	xdg_toplevel_set_title(window->toplevel, "Log in with Mercurius");
	/* With one size, it floats on a tiling desktop. */
	xdg_toplevel_set_min_size(window->toplevel, WIDTH, HEIGHT);
	xdg_toplevel_set_max_size(window->toplevel, WIDTH, HEIGHT);
	struct wl_event_loop *loop = wl_event_loop_create();
	if (!loop || !keyboard_init(&question->keyboard, loop, &keyboard_listener, question) ||
	    !wl_event_loop_add_fd(loop, wl_display_get_fd(window->display), WL_EVENT_READABLE,
				  handle_compositor, question))
		return mws_fail(error, "out of memory or descriptors");
	while (!question->over && window_update(window, error)) {
		wl_display_flush(window->display);
		wl_event_loop_dispatch(loop, -1);
	}
	return question->over;
}

/* ssh passes on a server's words, and breaks lines with CR LF. */
static char *make_safe(const char *text)
{
	g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
	for (char **line = lines; *line; line++)
		mws_utf8_sanitize(*line, strlen(*line) + 1, *line, strlen(g_strchomp(*line)));
	return g_strjoinv("\n", lines);
}

int main(int argc, char **argv)
{
	mws_log_init("mwsc-ask", MWS_LOG_INFO);
	if (argc != 2 && argc != 3) {
		mws_log(MWS_LOG_ERROR, "usage: mwsc-ask QUESTION [visible]");
		return EXIT_FAILURE;
	}
	prctl(PR_SET_DUMPABLE, 0);
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	static struct question question;
	question.text = make_safe(argv[1]);
	/* ssh has no way to say that the answer about a new host is no secret. */
	question.secret = argc == 2 && !strstr(argv[1], "(yes/no");
	entry_reset(&question.entry, "", MWS_MAX_ANSWER_SIZE);
	struct mws_error error;
	if (!ask(&question, &error))
		mws_log(MWS_LOG_ERROR, "%s", error.text);
	size_t size = strlen(question.entry.text) + 1;
	question.entry.text[size - 1] = '\n';
	bool given = question.answered &&
		write(STDOUT_FILENO, question.entry.text, size) == (ssize_t)size;
	entry_reset(&question.entry, "", 0);
	return given ? EXIT_SUCCESS : EXIT_FAILURE;
}
