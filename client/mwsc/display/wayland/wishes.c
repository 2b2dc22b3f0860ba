#include "client/mwsc/display/wayland/wishes.h"

void wishes_inhibit(struct window *window, uint32_t states)
{
	const struct globals *globals = window->desktop->globals;
	struct wl_surface *surface = window->surface.wl_surface;
	struct wl_seat *seat = window->desktop->seat->wl_seat;

	bool awake = states & MWS_STATE_KEEPS_AWAKE && globals->idle_inhibitors;
	if (awake && !window->wishes.idle) {
		window->wishes.idle = zwp_idle_inhibit_manager_v1_create_inhibitor(
			globals->idle_inhibitors, surface);
	} else if (!awake && window->wishes.idle) {
		zwp_idle_inhibitor_v1_destroy(window->wishes.idle);
		window->wishes.idle = NULL;
	}

	bool keys = states & MWS_STATE_TAKES_SHORTCUTS && globals->shortcuts_inhibitors && seat;
	if (keys && !window->wishes.shortcuts) {
		window->wishes.shortcuts =
			zwp_keyboard_shortcuts_inhibit_manager_v1_inhibit_shortcuts(
				globals->shortcuts_inhibitors, surface, seat);
	} else if (!keys && window->wishes.shortcuts) {
		zwp_keyboard_shortcuts_inhibitor_v1_destroy(window->wishes.shortcuts);
		window->wishes.shortcuts = NULL;
	}
}

static void drop_token(struct window *window)
{
	if (window->wishes.token)
		xdg_activation_token_v1_destroy(window->wishes.token);
	window->wishes.token = NULL;
}

static void handle_token(void *data, struct xdg_activation_token_v1 *token, const char *name)
{
	struct window *window = data;
	xdg_activation_v1_activate(window->desktop->globals->activation, name,
				   window->surface.wl_surface);
	drop_token(window);
}

static const struct xdg_activation_token_v1_listener token_listener = { .done = handle_token };

void wishes_activate(struct window *window, uint32_t input_serial)
{
	const struct desktop *desktop = window->desktop;
	if (!desktop->globals->activation || window->wishes.token)
		return;
	struct xdg_activation_token_v1 *token = window->wishes.token =
		xdg_activation_v1_get_activation_token(desktop->globals->activation);
	xdg_activation_token_v1_add_listener(token, &token_listener, window);
	/* Desktops give the focus away only for a press in the window that has it. */
	uint32_t serial;
	const struct window *other;
	wl_list_for_each(other, &desktop->windows, link) {
		if (other->state.window_id == desktop->seat->keyboard.window_id &&
		    seat_find_press(desktop->seat, input_serial, &serial)) {
			xdg_activation_token_v1_set_serial(token, serial, desktop->seat->wl_seat);
			xdg_activation_token_v1_set_surface(token, other->surface.wl_surface);
		}
	}
	xdg_activation_token_v1_commit(token);
}

void wishes_finish(struct window *window)
{
	wishes_inhibit(window, 0);
	drop_token(window);
}
