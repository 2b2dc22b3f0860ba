#include "compositor/session/shell.h"

#include "compositor/session/hook.h"
#include "compositor/session/modal.h"
#include "compositor/session/popup.h"
#include "compositor/session/toplevel.h"
#include <wlr/types/wlr_server_decoration.h>
#include <wlr/types/wlr_xdg_decoration_v1.h>

static void handle_new_toplevel(struct wl_listener *listener, void *data)
{
	struct shell *shell = wl_container_of(listener, shell, new_toplevel);
	toplevel_create(data, shell->windows, shell->kde_decorations);
}

static void handle_new_popup(struct wl_listener *listener, void *data)
{
	struct shell *shell = wl_container_of(listener, shell, new_popup);
	popup_create(data, shell->windows);
}

static void handle_new_decoration(struct wl_listener *listener, void *data)
{
	toplevel_add_decoration(data);
}

/* GTK knows only KDE's protocol, and takes the default mode for the desktop's preference. */
static void handle_outputs_change(struct wl_listener *listener, void *data)
{
	struct shell *shell = wl_container_of(listener, shell, outputs_change);
	wlr_server_decoration_manager_set_default_mode(
		shell->kde_decorations,
		outputs_get(shell->windows->outputs, 0)->mode.decorates
			? WLR_SERVER_DECORATION_MANAGER_MODE_SERVER
			: WLR_SERVER_DECORATION_MANAGER_MODE_CLIENT);
}

bool shell_init(struct shell *shell, struct wl_display *display, struct windows *windows)
{
	*shell = (struct shell){ .windows = windows };
	struct wlr_xdg_shell *xdg = wlr_xdg_shell_create(display, 6);
	struct wlr_xdg_decoration_manager_v1 *decorations =
		wlr_xdg_decoration_manager_v1_create(display);
	shell->kde_decorations = wlr_server_decoration_manager_create(display);
	if (!xdg || !decorations || !shell->kde_decorations || !modal_create_global(display) ||
	    !wishes_init(&shell->wishes, display, windows))
		return false;
	xdg->ping_timeout = WINDOW_HUNG_MS;
	handle_outputs_change(&shell->outputs_change, NULL);
	hook(&windows->outputs->events.change, &shell->outputs_change, handle_outputs_change);
	hook(&xdg->events.new_toplevel, &shell->new_toplevel, handle_new_toplevel);
	hook(&xdg->events.new_popup, &shell->new_popup, handle_new_popup);
	hook(&decorations->events.new_toplevel_decoration, &shell->new_decoration,
	     handle_new_decoration);
	return true;
}

void shell_finish(struct shell *shell)
{
	wishes_finish(&shell->wishes);
	unhook(&shell->outputs_change);
	unhook(&shell->new_toplevel);
	unhook(&shell->new_popup);
	unhook(&shell->new_decoration);
}
