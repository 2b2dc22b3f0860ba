#include "client/mwsc/ask/question.h"

#include <X11/XKBlib.h>
#include <X11/Xutil.h>
#include <cairo-xlib.h>
#include <locale.h>
#include <stdlib.h>

#define PLAIN_DPI 96.0

static Window open_window(Display *x11, int width, int height)
{
	int screen = DefaultScreen(x11);
	XSizeHints sizes = { .flags = PPosition | PMinSize | PMaxSize,
			     .x = (DisplayWidth(x11, screen) - width) / 2,
			     .y = (DisplayHeight(x11, screen) - height) / 2,
			     .min_width = width,
			     .min_height = height,
			     .max_width = width,
			     .max_height = height };
	Window window = XCreateSimpleWindow(x11, RootWindow(x11, screen), sizes.x, sizes.y, width,
					    height, 0, 0, 0);
	XStoreName(x11, window, QUESTION_TITLE);
	XSetWMNormalHints(x11, window, &sizes);
	XSetWMHints(x11, window, &(XWMHints){ .flags = InputHint, .input = True });
	XSetClassHint(x11, window, &(XClassHint){ QUESTION_APP_ID, QUESTION_APP_ID });
	XSetWMProtocols(x11, window, (Atom[]){ XInternAtom(x11, "WM_DELETE_WINDOW", False) }, 1);
	XSelectInput(x11, window, ExposureMask | KeyPressMask | KeyReleaseMask | FocusChangeMask);
	XMapRaised(x11, window);
	return window;
}

/* X11 gives the keys that edit as control characters. */
static void handle_key(struct question *question, XIC input, XKeyEvent *event)
{
	static const enum press_kind controls[' '] = { ['\b'] = PRESS_BACKSPACE,
						       ['\r'] = PRESS_ENTER,
						       ['U' & 0x1f] = PRESS_CLEAR,
						       ['\033'] = PRESS_ESCAPE };
	char text[64] = "";
	Status status;
	Xutf8LookupString(input, event, text, sizeof(text) - 1, NULL, &status);
	for (const char *at = text; *at; at = g_utf8_next_char(at)) {
		struct press press = { .character = g_utf8_get_char(at) };
		press.kind = press.character < ' ' ? controls[press.character] : PRESS_CHARACTER;
		if (press.kind != PRESS_CHARACTER || !g_unichar_iscntrl(press.character))
			question_press(question, press);
	}
	explicit_bzero(text, sizeof(text));
}

static void handle_event(struct question *question, XIC input, XEvent *event)
{
	Display *x11 = event->xany.display;
	if (event->type == KeyPress)
		handle_key(question, input, &event->xkey);
	if (event->type == MappingNotify)
		XRefreshKeyboardMapping(&event->xmapping);
	if (event->type == FocusIn || event->type == FocusOut)
		question->focused = event->type == FocusIn;
	/* As ssh-askpass does, so that a window that turns up cannot take half a password. */
	if (event->type == Expose && question->secret)
		XGrabKeyboard(x11, event->xany.window, False, GrabModeAsync, GrabModeAsync,
			      CurrentTime);
	question->over |= event->type == ClientMessage;
	XkbStateRec state;
	question->caps_lock =
		XkbGetState(x11, XkbUseCoreKbd, &state) == Success && state.locked_mods & LockMask;
}

bool question_ask(struct question *question, struct mws_error *error)
{
	/* Xlib's own input method has the dead keys, and shows a password to no other process. */
	setlocale(LC_CTYPE, "C.UTF-8");
	XSetLocaleModifiers("@im=none");
	Display *x11 = XOpenDisplay(NULL);
	if (!x11)
		return mws_fail(error, "cannot connect to the X server");
	const char *dpi = XGetDefault(x11, "Xft", "dpi");
	double scale = dpi ? CLAMP(strtod(dpi, NULL) / PLAIN_DPI, 1, 4) : 1;
	int width = QUESTION_WIDTH * scale, height = QUESTION_HEIGHT * scale;
	Window window = open_window(x11, width, height);
	XIM method = XOpenIM(x11, NULL, NULL, NULL);
	XIC input = method ? XCreateIC(method, XNInputStyle, XIMPreeditNothing | XIMStatusNothing,
				       XNClientWindow, window, NULL)
			   : NULL;
	if (!input)
		return mws_fail(error, "cannot read the keyboard: X11 has no input method");
	cairo_surface_t *surface = cairo_xlib_surface_create(
		x11, window, DefaultVisual(x11, DefaultScreen(x11)), width, height);
	cairo_t *cr = cairo_create(surface);
	cairo_scale(cr, scale, scale);
	while (!question->over) {
		XEvent event;
		XNextEvent(x11, &event);
		if (!XFilterEvent(&event, None))
			handle_event(question, input, &event);
		if (XPending(x11))
			continue;
		cairo_push_group(cr);
		question_draw(question, cr, QUESTION_WIDTH, QUESTION_HEIGHT);
		cairo_pop_group_to_source(cr);
		cairo_paint(cr);
	}
	cairo_destroy(cr);
	cairo_surface_destroy(surface);
	return true;
}
