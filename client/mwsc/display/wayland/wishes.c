#include "client/mwsc/display/wayland/wishes.h"

#include <sys/mman.h>
#include <unistd.h>

static void set_states(struct window *window, uint32_t states)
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

	bool modal = states & MWS_STATE_MODAL && globals->dialogs;
	if (modal && !window->wishes.modal) {
		window->wishes.modal =
			xdg_wm_dialog_v1_get_xdg_dialog(globals->dialogs, window->toplevel.xdg);
		xdg_dialog_v1_set_modal(window->wishes.modal);
	} else if (!modal && window->wishes.modal) {
		xdg_dialog_v1_destroy(window->wishes.modal);
		window->wishes.modal = NULL;
	}
}

static struct wl_buffer *share_icon(struct wl_shm *shm, const struct mws_window *remote)
{
	int side = remote->icon_side, stride = side * sizeof(uint32_t), size = side * stride;
	int fd = side ? memfd_create("mwsc-icon", MFD_CLOEXEC) : -1;
	if (fd < 0)
		return NULL;
	struct wl_buffer *buffer = NULL;
	if (write(fd, remote->icon, size) == size) {
		struct wl_shm_pool *pool = wl_shm_create_pool(shm, fd, size);
		buffer = wl_shm_pool_create_buffer(pool, 0, side, side, stride,
						   WL_SHM_FORMAT_ARGB8888);
		wl_shm_pool_destroy(pool);
	}
	close(fd);
	return buffer;
}

static void set_icon(struct window *window)
{
	const struct globals *globals = window->desktop->globals;
	struct xdg_toplevel_icon_v1 *icon =
		xdg_toplevel_icon_manager_v1_create_icon(globals->icons);
	struct wl_buffer *buffer = share_icon(globals->shm, window->surface.window);
	if (buffer)
		xdg_toplevel_icon_v1_add_buffer(icon, buffer, 1);
	xdg_toplevel_icon_manager_v1_set_icon(globals->icons, window->toplevel.xdg, icon);
	xdg_toplevel_icon_v1_destroy(icon);
	if (buffer)
		wl_buffer_destroy(buffer);
}

void wishes_describe(struct window *window)
{
	const struct mws_window *remote = window->surface.window;
	set_states(window, remote->info.states);
	if (window->desktop->globals->icons && window->wishes.icon_serial != remote->icon_serial)
		set_icon(window);
	window->wishes.icon_serial = remote->icon_serial;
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
	const struct window *focused =
		desktop_find_window(desktop, desktop->seat->keyboard.window_id);
	if (focused && seat_find_press(desktop->seat, input_serial, &serial)) {
		xdg_activation_token_v1_set_serial(token, serial, desktop->seat->wl_seat);
		xdg_activation_token_v1_set_surface(token, focused->surface.wl_surface);
	}
	xdg_activation_token_v1_commit(token);
}

void wishes_finish(struct window *window)
{
	set_states(window, 0);
	drop_token(window);
}
