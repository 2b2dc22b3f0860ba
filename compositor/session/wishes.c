#include "compositor/session/wishes.h"

#include "compositor/session/hook.h"
#include <stdlib.h>
#include <wlr/types/wlr_compositor.h>
#include <wlr/types/wlr_idle_inhibit_v1.h>
#include <wlr/types/wlr_keyboard_shortcuts_inhibit_v1.h>
#include <wlr/types/wlr_xdg_activation_v1.h>
#include <wlr/types/wlr_xdg_foreign_registry.h>
#include <wlr/types/wlr_xdg_foreign_v1.h>
#include <wlr/types/wlr_xdg_foreign_v2.h>

struct inhibitor {
	struct wl_list link;
	struct wishes *wishes;
	struct wlr_surface *surface;
	enum MwsWindowState state;
	struct wl_listener destroy;
};

/* All at once, since an inhibitor may be older than its window, and a window may have several. */
static void apply_inhibitors(struct wishes *wishes)
{
	struct window *window;
	wl_list_for_each(window, &wishes->windows->list, link) {
		uint32_t states = 0;
		const struct inhibitor *inhibitor;
		wl_list_for_each(inhibitor, &wishes->inhibitors, link)
			if (wlr_surface_get_root_surface(inhibitor->surface) == window->surface)
				states |= inhibitor->state;
		window_mark(window, MWS_STATE_KEEPS_AWAKE | MWS_STATE_TAKES_SHORTCUTS, states);
	}
}

static void handle_inhibitor_destroy(struct wl_listener *listener, void *data)
{
	struct inhibitor *inhibitor = wl_container_of(listener, inhibitor, destroy);
	unhook(&inhibitor->destroy);
	wl_list_remove(&inhibitor->link);
	apply_inhibitors(inhibitor->wishes);
	free(inhibitor);
}

static void add_inhibitor(struct wishes *wishes, struct wlr_surface *surface,
			  enum MwsWindowState state, struct wl_signal *destroy)
{
	struct inhibitor *inhibitor = calloc(1, sizeof(*inhibitor));
	if (!inhibitor) {
		wl_resource_post_no_memory(surface->resource);
		return;
	}
	*inhibitor = (struct inhibitor){ .wishes = wishes, .surface = surface, .state = state };
	wl_list_insert(&wishes->inhibitors, &inhibitor->link);
	hook(destroy, &inhibitor->destroy, handle_inhibitor_destroy);
	apply_inhibitors(wishes);
}

static void handle_new_idle_inhibitor(struct wl_listener *listener, void *data)
{
	struct wishes *wishes = wl_container_of(listener, wishes, new_idle_inhibitor);
	struct wlr_idle_inhibitor_v1 *idle = data;
	add_inhibitor(wishes, idle->surface, MWS_STATE_KEEPS_AWAKE, &idle->events.destroy);
}

static void handle_new_shortcuts_inhibitor(struct wl_listener *listener, void *data)
{
	struct wishes *wishes = wl_container_of(listener, wishes, new_shortcuts_inhibitor);
	struct wlr_keyboard_shortcuts_inhibitor_v1 *shortcuts = data;
	wlr_keyboard_shortcuts_inhibitor_v1_activate(shortcuts);
	add_inhibitor(wishes, shortcuts->surface, MWS_STATE_TAKES_SHORTCUTS,
		      &shortcuts->events.destroy);
}

static void handle_window_add(struct wl_listener *listener, void *data)
{
	struct wishes *wishes = wl_container_of(listener, wishes, window_add);
	apply_inhibitors(wishes);
}

/* Whether that takes the focus or only asks for attention is for the terminal's desktop to say. */
static void handle_activate(struct wl_listener *listener, void *data)
{
	struct wishes *wishes = wl_container_of(listener, wishes, activate);
	const struct wlr_xdg_activation_v1_request_activate_event *event = data;
	struct window *window = windows_find_surface(wishes->windows, event->surface);
	if (window && window->kind == MWS_WINDOW_TOPLEVEL)
		window_request(window,
			       (struct mws_msg_window_request){
				       .action = MWS_ACTION_ACTIVATE,
				       .input_serial = event->token->seat
					       ? wishes->windows->press.serial
					       : 0,
			       });
}

bool wishes_init(struct wishes *wishes, struct wl_display *display, struct windows *windows)
{
	*wishes = (struct wishes){ .windows = windows };
	struct wlr_xdg_activation_v1 *activation = wlr_xdg_activation_v1_create(display);
	struct wlr_idle_inhibit_manager_v1 *idle = wlr_idle_inhibit_v1_create(display);
	struct wlr_keyboard_shortcuts_inhibit_manager_v1 *shortcuts =
		wlr_keyboard_shortcuts_inhibit_v1_create(display);
	/* wlroots itself makes an exported window the parent of whatever imports it. */
	struct wlr_xdg_foreign_registry *foreign = wlr_xdg_foreign_registry_create(display);
	if (!activation || !idle || !shortcuts || !foreign ||
	    !wlr_xdg_foreign_v1_create(display, foreign) ||
	    !wlr_xdg_foreign_v2_create(display, foreign))
		return false;
	wl_list_init(&wishes->inhibitors);
	hook(&activation->events.request_activate, &wishes->activate, handle_activate);
	hook(&idle->events.new_inhibitor, &wishes->new_idle_inhibitor, handle_new_idle_inhibitor);
	hook(&shortcuts->events.new_inhibitor, &wishes->new_shortcuts_inhibitor,
	     handle_new_shortcuts_inhibitor);
	hook(&windows->events.add, &wishes->window_add, handle_window_add);
	return true;
}

void wishes_finish(struct wishes *wishes)
{
	unhook(&wishes->activate);
	unhook(&wishes->new_idle_inhibitor);
	unhook(&wishes->new_shortcuts_inhibitor);
	unhook(&wishes->window_add);
}
