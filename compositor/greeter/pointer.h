/* Works the dialog by pointer: its buttons, its list and its scroll bar. */
#pragma once

#include "compositor/greeter/view.h"
#include "toolkit/window.h"

struct pointer {
	struct window *window;
	const struct view *view;
	struct dialog *dialog;
	struct wp_cursor_shape_device_v1 *cursor;
	uint32_t enter_serial, shape;
	double x, y, scrolled;
	bool held;
	enum view_part pressed; /* while held */
	int pressed_row;
};

/* It lasts as long as the process. */
void pointer_init(struct pointer *pointer, struct window *window, const struct view *view,
		  struct dialog *dialog);
