/* The dialog, drawn; and where its parts fell, for the pointer. */
#pragma once

#include "compositor/greeter/dialog.h"
#include "toolkit/paint.h"

enum view_part {
	PART_CLOSE,
	PART_BACK,
	PART_NEXT,
	PART_SCROLLBAR,
	PART_LIST,
	PART_CARD,
	PART_BACKDROP,
};

/* What is shown besides the dialog. */
struct view_facts {
	const char *host;
	GDateTime *now;
	const char *layout; /* the keyboard's */
	bool caps_lock, focused;
	bool needs_close_button;
};

struct view {
	double zoom; /* from the units of the drawing to the window's */
	struct box parts[PART_BACKDROP];
};

/*
 * Draws over the last picture, and returns the pixels that were touched. With `all` false, only
 * the dialog and the keyboard may have changed. Sets how many of the dialog's choices fit.
 */
struct box view_draw(struct view *view, cairo_t *cr, double width, double height, bool all,
		     struct dialog *dialog, const struct view_facts *facts);
/* For the caller to g_free. */
char *view_make_title(const struct dialog *dialog, const char *host);

enum view_part view_find_part(const struct view *view, double x, double y);
/* How far down the list y is: 0 at its top, 1 at its bottom. */
double view_find_depth(const struct view *view, double y);
