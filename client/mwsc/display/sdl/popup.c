#include "client/mwsc/display/sdl/popup.h"

#include "client/mwsc/display/placement.h"

static struct window *get_toplevel(struct window *window)
{
	while (window->remote->kind == MWS_WINDOW_POPUP)
		window = window->remote->parent->data;
	return window;
}

/* The monitor under the popup's anchor, from its parent's corner. */
static struct box get_room(const struct window *window, const struct window *parent)
{
	const struct desktop *desktop = window->desktop;
	const struct mws_msg_popup_place *place = &window->remote->place;
	int x = 0, y = 0;
	Window child;
	XTranslateCoordinates(desktop->x11, parent->xid, DefaultRootWindow(desktop->x11), 0, 0, &x,
			      &y, &child);
	SDL_Point anchor = { x + desktop_to_pixels(desktop, place->anchor_x),
			     y + desktop_to_pixels(desktop, place->anchor_y) };
	SDL_Rect room = { 0 };
	SDL_GetDisplayUsableBounds(SDL_GetDisplayForPoint(&anchor), &room);
	return (struct box){ desktop_to_logical(desktop, room.x - x),
			     desktop_to_logical(desktop, room.y - y),
			     desktop_to_logical(desktop, room.w),
			     desktop_to_logical(desktop, room.h) };
}

static void place(struct window *window, const struct window *parent)
{
	struct box box = placement_solve(&window->remote->place, get_room(window, parent));
	window->state.x = MWS_CLAMP(box.x, INT16_MIN, INT16_MAX);
	window->state.y = MWS_CLAMP(box.y, INT16_MIN, INT16_MAX);
	window->state.width = box.width;
	window->state.height = box.height;
	window_send_state(window);
}

static bool open_window(struct window *window)
{
	struct desktop *desktop = window->desktop;
	SDL_PropertiesID properties = SDL_CreateProperties();
	SDL_SetPointerProperty(properties, SDL_PROP_WINDOW_CREATE_PARENT_POINTER,
			       get_toplevel(window)->sdl);
	SDL_SetNumberProperty(properties, SDL_PROP_WINDOW_CREATE_FLAGS_NUMBER,
			      SDL_WINDOW_POPUP_MENU | SDL_WINDOW_NOT_FOCUSABLE);
	SDL_SetNumberProperty(properties, SDL_PROP_WINDOW_CREATE_WIDTH_NUMBER, 1);
	SDL_SetNumberProperty(properties, SDL_PROP_WINDOW_CREATE_HEIGHT_NUMBER, 1);
	uint32_t unused;
	/* An old press must not let the host take the pointer from another program. */
	window->popup.grabbing = desktop->keyboard.window_id &&
		input_find_press(&desktop->input, window->remote->place.input_serial, &unused);
	return window_open(window, properties);
}

/* Not through SDL, which would keep it on its top-level's monitor. */
static void move_and_resize(struct window *window, const struct window *parent)
{
	const struct desktop *desktop = window->desktop;
	int x = 0, y = 0;
	Window child;
	XTranslateCoordinates(desktop->x11, parent->xid, DefaultRootWindow(desktop->x11),
			      desktop_to_pixels(desktop, window->state.x),
			      desktop_to_pixels(desktop, window->state.y), &x, &y, &child);
	XMoveResizeWindow(desktop->x11, window->xid, x, y, window->width, window->height);
	XMapRaised(desktop->x11, window->xid);
}

void popup_update(struct window *window)
{
	const struct window *parent = window->remote->parent->data;
	if (window->popup.dismissed || !parent || !parent->sdl ||
	    !get_toplevel(window)->toplevel.mapped)
		return;
	bool moved = !window->popup.placed;
	if (moved)
		place(window, parent);
	window->popup.placed = true;
	if (!window->canvas.image || (!window->sdl && !open_window(window)))
		return;
	if (window_measure(window) || moved)
		move_and_resize(window, parent);
}

struct window *popups_find_owner(const struct desktop *desktop)
{
	struct window *window;
	wl_list_for_each_reverse(window, &desktop->windows, link)
		if (window->popup.grabbing)
			return get_toplevel(window);
	return NULL;
}

/* At once, and not when the server agrees: it must never be able to keep the pointer. */
void popups_dismiss(struct desktop *desktop)
{
	struct window *window;
	wl_list_for_each_reverse(window, &desktop->windows, link) {
		if (!window->popup.grabbing)
			continue;
		window->popup.grabbing = false;
		window->popup.dismissed = true;
		XUnmapWindow(desktop->x11, window->xid);
		display_send(&desktop->display,
			     &(struct mws_msg){ .type = MWS_WINDOW_CLOSE,
						.window_close.window_id = window->remote->id });
	}
}
