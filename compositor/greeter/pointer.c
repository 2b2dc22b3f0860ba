#include "compositor/greeter/pointer.h"

#include "cursor-shape-v1-client.h"
#include "xdg-shell-client.h"
#include <linux/input-event-codes.h>
#include <math.h>

enum {
	SCROLL_PER_ROW = 15, /* one step of a wheel */
};

static enum view_part find_part(const struct pointer *pointer)
{
	return view_find_part(pointer->view, pointer->x, pointer->y);
}

/* The index of the choice under the pointer, or -1. */
static int find_row(const struct pointer *pointer)
{
	const struct dialog *dialog = pointer->dialog;
	if (find_part(pointer) != PART_LIST || dialog->page != PAGE_CHOICES || dialog->busy)
		return -1;
	int row = dialog->choices.first +
		view_find_depth(pointer->view, pointer->y) * dialog->choices.rows;
	return choices_get(&dialog->choices, row) ? row : -1;
}

static void update_cursor(struct pointer *pointer)
{
	uint32_t shape = find_part(pointer) <= PART_NEXT || find_row(pointer) >= 0
		? WP_CURSOR_SHAPE_DEVICE_V1_SHAPE_POINTER
		: WP_CURSOR_SHAPE_DEVICE_V1_SHAPE_DEFAULT;
	if (shape != pointer->shape)
		wp_cursor_shape_device_v1_set_shape(pointer->cursor, pointer->enter_serial, shape);
	pointer->shape = shape;
}

static void follow(struct pointer *pointer)
{
	struct choices *choices = &pointer->dialog->choices;
	int row = find_row(pointer), first = choices->first, selected = choices->selected;
	if (pointer->held && pointer->pressed == PART_SCROLLBAR) {
		double depth = MWS_CLAMP(view_find_depth(pointer->view, pointer->y), 0, 1);
		choices_scroll(choices,
			       lround(depth * choices->shown->len - choices->rows / 2.0) - first);
	} else if (row >= 0) {
		choices_select(choices, row);
	}
	pointer->window->stale |= choices->first != first || choices->selected != selected;
	update_cursor(pointer);
}

/* A pointer that merely rests where the list appears must not take the selection. */
static void handle_enter(void *data, struct wl_pointer *wl_pointer, uint32_t serial,
			 struct wl_surface *surface, wl_fixed_t x, wl_fixed_t y)
{
	struct pointer *pointer = data;
	pointer->enter_serial = serial;
	pointer->shape = 0;
	pointer->x = wl_fixed_to_double(x);
	pointer->y = wl_fixed_to_double(y);
	update_cursor(pointer);
}

static void handle_leave(void *data, struct wl_pointer *wl_pointer, uint32_t serial,
			 struct wl_surface *surface)
{
	struct pointer *pointer = data;
	pointer->held = false;
}

static void handle_motion(void *data, struct wl_pointer *wl_pointer, uint32_t time_ms, wl_fixed_t x,
			  wl_fixed_t y)
{
	struct pointer *pointer = data;
	pointer->x = wl_fixed_to_double(x);
	pointer->y = wl_fixed_to_double(y);
	follow(pointer);
}

static void click(struct pointer *pointer, enum view_part part)
{
	struct dialog *dialog = pointer->dialog;
	int row = find_row(pointer);
	if (part == PART_CLOSE)
		dialog_leave(dialog);
	else if (part == PART_BACK)
		dialog_start_over(dialog);
	else if ((part == PART_NEXT && !dialog->busy) || (row >= 0 && row == pointer->pressed_row))
		dialog_press(dialog, (struct press){ .kind = PRESS_ENTER });
	pointer->window->stale = true;
}

static void handle_button(void *data, struct wl_pointer *wl_pointer, uint32_t serial,
			  uint32_t time_ms, uint32_t button, uint32_t state)
{
	struct pointer *pointer = data;
	if (button != BTN_LEFT)
		return;
	enum view_part part = find_part(pointer);
	if (state == WL_POINTER_BUTTON_STATE_RELEASED) {
		if (pointer->held && part == pointer->pressed)
			click(pointer, part);
		pointer->held = false;
		return;
	}
	pointer->held = true;
	pointer->pressed = part;
	pointer->pressed_row = find_row(pointer);
	follow(pointer);
	if (part == PART_BACKDROP && !pointer->window->has_frame)
		xdg_toplevel_move(pointer->window->toplevel, pointer->window->seat, serial);
}

static void handle_axis(void *data, struct wl_pointer *wl_pointer, uint32_t time_ms, uint32_t axis,
			wl_fixed_t value)
{
	struct pointer *pointer = data;
	if (axis != WL_POINTER_AXIS_VERTICAL_SCROLL || pointer->dialog->busy)
		return;
	pointer->scrolled += wl_fixed_to_double(value);
	int rows = pointer->scrolled / SCROLL_PER_ROW;
	pointer->scrolled -= rows * SCROLL_PER_ROW;
	choices_scroll(&pointer->dialog->choices, rows);
	pointer->window->stale |= rows != 0;
	follow(pointer);
}

static const struct wl_pointer_listener pointer_listener = {
	.enter = handle_enter,
	.leave = handle_leave,
	.motion = handle_motion,
	.button = handle_button,
	.axis = handle_axis,
};

void pointer_init(struct pointer *pointer, struct window *window, const struct view *view,
		  struct dialog *dialog)
{
	struct wl_pointer *wl_pointer = wl_seat_get_pointer(window->seat);
	*pointer = (struct pointer){
		.window = window,
		.view = view,
		.dialog = dialog,
		.cursor = wp_cursor_shape_manager_v1_get_pointer(window->cursor_shapes, wl_pointer),
	};
	wl_pointer_add_listener(wl_pointer, &pointer_listener, pointer);
}
