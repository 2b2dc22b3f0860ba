#include "client/mwsc/display/sdl/mouse.h"

#include "client/mwsc/display/sdl/popup.h"
#include "client/mwsc/display/sdl/toplevel.h"
#include <linux/input-event-codes.h>

enum {
	WHEEL_UP = 4,
	WHEEL_LEFT = 6,
	WHEEL_RIGHT = 7,
	/* What Wayland desktops make of one step. */
	STEP_PIXELS = 15,
	STEP_120THS = 120,
	ANY_BUTTON = Button1Mask | Button2Mask | Button3Mask,
};

/* From the window's pixels to the picture's 24.8 fixed point. */
static wl_fixed_t to_picture(const struct desktop *desktop, int pixels, int origin)
{
	return desktop_to_logical(desktop, wl_fixed_from_int(pixels)) + wl_fixed_from_int(origin);
}

static void follow(struct desktop *desktop, const struct window *window, int x, int y, bool enter)
{
	struct pointer *pointer = &desktop->pointer;
	wl_fixed_t exact_x = to_picture(desktop, x, window->canvas.shape.geometry_x);
	wl_fixed_t exact_y = to_picture(desktop, y, window->canvas.shape.geometry_y);
	if (enter && pointer->window_id != window->remote->id) {
		pointer_leave(pointer);
		pointer_enter(pointer, window->remote->id, exact_x, exact_y);
	} else if (pointer->window_id == window->remote->id &&
		   (exact_x != pointer->x || exact_y != pointer->y)) {
		pointer_move(pointer, exact_x, exact_y, desktop->time_ms);
	}
}

static void handle_crossing(struct desktop *desktop, const struct window *window,
			    const XCrossingEvent *event)
{
	struct pointer *pointer = &desktop->pointer;
	/* A drag stays with its window, unless it is one through a menu. */
	bool dragging = event->state & ANY_BUTTON && !desktop->grab && event->mode == NotifyNormal;
	if (event->type == EnterNotify && event->mode != NotifyGrab)
		follow(desktop, window, event->x, event->y, true);
	else if (event->type == LeaveNotify && pointer->window_id == window->remote->id &&
		 !dragging && !(desktop->grab && event->mode == NotifyGrab))
		pointer_leave(pointer);
}

static void turn_wheel(struct desktop *desktop, unsigned button)
{
	int way = button == WHEEL_UP || button == WHEEL_LEFT ? -1 : 1;
	int x = button >= WHEEL_LEFT ? way : 0, y = way - x;
	input_send(&desktop->input,
		   (struct mws_msg_input_event){ .window_id = desktop->pointer.window_id,
						 .kind = MWS_INPUT_SCROLL,
						 .time_ms = desktop->time_ms,
						 .code = MWS_SCROLL_WHEEL,
						 .delta_x = x * STEP_120THS,
						 .delta_y = y * STEP_120THS,
						 .exact_x = wl_fixed_from_int(x * STEP_PIXELS),
						 .exact_y = wl_fixed_from_int(y * STEP_PIXELS) },
		   0);
}

static uint32_t to_evdev(unsigned button)
{
	static const uint32_t first[] = { BTN_LEFT, BTN_MIDDLE, BTN_RIGHT };
	return button < WHEEL_UP ? first[button - 1] : BTN_SIDE + button - (WHEEL_RIGHT + 1);
}

static void handle_button(struct mouse *mouse, struct window *window, const XButtonEvent *event)
{
	struct desktop *desktop = mouse->desktop;
	bool down = event->type == ButtonPress;
	bool is_wheel = event->button >= WHEEL_UP && event->button <= WHEEL_RIGHT;
	/* Under a menu's grab, we hear of the buttons wherever the pointer is. */
	if (desktop->grab && !desktop->pointer.window_id) {
		if (down && !is_wheel)
			popups_dismiss(desktop);
		return;
	}
	if (mouse->lock.lock != MWS_POINTER_LOCKED)
		follow(desktop, window, event->x, event->y, down);
	if (is_wheel && down)
		turn_wheel(desktop, event->button);
	if (is_wheel || !event->button ||
	    (down && event->button == Button1 && window->remote->kind == MWS_WINDOW_TOPLEVEL &&
	     !mouse->lock.lock && toplevel_take_press(window, event->x, event->y)))
		return;
	pointer_button(&desktop->pointer, to_evdev(event->button), down, event->time, 1);
}

bool mouse_shares(const struct mouse *mouse, const XEvent *event)
{
	/* It must know of an entry to show a cursor, but ends any grab then too. */
	if (event->type == EnterNotify)
		return !mouse->desktop->grab && !(event->xcrossing.state & ANY_BUTTON);
	return event->type < ButtonPress || event->type > LeaveNotify;
}

void mouse_handle_x11(struct mouse *mouse, const XEvent *event)
{
	struct desktop *desktop = mouse->desktop;
	struct window *window = desktop_find_xid(desktop, event->xany.window);
	mouse->grab_lost |= event->type == FocusIn || event->type == FocusOut;
	if (!window)
		return;
	if (event->type == EnterNotify || event->type == LeaveNotify)
		handle_crossing(desktop, window, &event->xcrossing);
	else if (event->type == ButtonPress || event->type == ButtonRelease)
		handle_button(mouse, window, &event->xbutton);
	else if (event->type == MotionNotify && mouse->lock.lock != MWS_POINTER_LOCKED)
		follow(desktop, window, event->xmotion.x, event->xmotion.y, !desktop->grab);
}

void mouse_handle_sdl(struct mouse *mouse, const SDL_Event *event)
{
	if (event->type != SDL_EVENT_MOUSE_MOTION || mouse->lock.lock != MWS_POINTER_LOCKED)
		return;
	/* SDL gives it without acceleration. */
	wl_fixed_t x = wl_fixed_from_double(event->motion.xrel);
	wl_fixed_t y = wl_fixed_from_double(event->motion.yrel);
	pointer_send_relative(&mouse->desktop->pointer,
			      (struct mws_msg_relative_motion){ .time_us = mws_now_us(),
								.delta_x = x,
								.delta_y = y,
								.raw_x = x,
								.raw_y = y });
}

static void grab(const struct window *window, bool for_all_windows)
{
	XGrabPointer(window->desktop->x11, window->xid, for_all_windows,
		     ButtonPressMask | ButtonReleaseMask | PointerMotionMask | EnterWindowMask |
			     LeaveWindowMask,
		     GrabModeAsync, GrabModeAsync, None, None, CurrentTime);
}

void mouse_update_grab(struct mouse *mouse)
{
	struct desktop *desktop = mouse->desktop;
	const struct pointer *pointer = &desktop->pointer;
	struct window *owner = popups_find_owner(desktop), *last = desktop->grab;
	const struct window *dragged = pointer->buttons && !owner && !mouse->lock.lock
		? desktop_find_id(desktop, pointer->window_id)
		: NULL;
	desktop->grab = owner;
	if (owner && (owner != last || mouse->grab_lost))
		grab(owner, true);
	else if (dragged && mouse->grab_lost)
		grab(dragged, false);
	else if (!owner && (last || (mouse->holds_drag && !dragged)) && !mouse->lock.lock)
		XUngrabPointer(desktop->x11, CurrentTime);
	mouse->holds_drag = dragged && (mouse->holds_drag || mouse->grab_lost);
	mouse->grab_lost = false;
}

static void release_lock(struct mouse *mouse)
{
	struct desktop *desktop = mouse->desktop;
	const struct mws_msg_pointer_lock *lock = &mouse->lock;
	const struct window *window = desktop_find_id(desktop, lock->window_id);
	if (window && lock->lock == MWS_POINTER_LOCKED) {
		const struct mws_msg_draw_shape *shape = &window->canvas.shape;
		int x = wl_fixed_to_int(lock->has_hint ? lock->hint_x : desktop->pointer.x);
		int y = wl_fixed_to_int(lock->has_hint ? lock->hint_y : desktop->pointer.y);
		x = desktop_to_pixels(desktop, x - shape->geometry_x);
		y = desktop_to_pixels(desktop, y - shape->geometry_y);
		SDL_SetWindowRelativeMouseMode(window->sdl, false);
		if (desktop->keyboard.window_id == lock->window_id)
			SDL_WarpMouseInWindow(window->sdl, MWS_CLAMP(x, 0, window->width - 1),
					      MWS_CLAMP(y, 0, window->height - 1));
	} else if (window) {
		SDL_SetWindowMouseRect(window->sdl, NULL);
	}
	pointer_report_lock(&desktop->pointer, lock, false);
	mouse->lock = (struct mws_msg_pointer_lock){ .lock = MWS_POINTER_FREE };
}

static bool confine(const struct window *window, const struct mws_msg_pointer_lock *wish)
{
	const struct desktop *desktop = window->desktop;
	const struct mws_msg_draw_shape *shape = &window->canvas.shape;
	SDL_Rect box = { desktop_to_pixels(desktop, wish->x - shape->geometry_x),
			 desktop_to_pixels(desktop, wish->y - shape->geometry_y),
			 desktop_to_pixels(desktop, wish->width),
			 desktop_to_pixels(desktop, wish->height) };
	return SDL_GetRectIntersection(&box, &(SDL_Rect){ 0, 0, window->width, window->height },
				       &box) &&
		SDL_SetWindowMouseRect(window->sdl, &box);
}

void mouse_update_lock(struct mouse *mouse)
{
	struct desktop *desktop = mouse->desktop;
	struct mws_msg_pointer_lock wish = pointer_get_lock(&desktop->pointer),
				    *lock = &mouse->lock;
	const struct window *window = wish.lock && wish.window_id == desktop->keyboard.window_id
		? desktop_find_id(desktop, wish.window_id)
		: NULL;
	if (lock->lock && (!window || wish.window_id != lock->window_id || wish.lock != lock->lock))
		release_lock(mouse);
	if (!window)
		return;
	bool is_new = !lock->lock, held = !is_new;
	if (wish.lock == MWS_POINTER_LOCKED && is_new)
		held = SDL_SetWindowRelativeMouseMode(window->sdl, true);
	else if (wish.lock == MWS_POINTER_CONFINED &&
		 (is_new || wish.x != lock->x || wish.y != lock->y || wish.width != lock->width ||
		  wish.height != lock->height))
		held |= confine(window, &wish);
	if (held)
		*lock = wish;
	if (held && is_new)
		pointer_report_lock(&desktop->pointer, lock, true);
}
