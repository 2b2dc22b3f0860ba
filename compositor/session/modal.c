#include "compositor/session/modal.h"

#include "compositor/session/hook.h"
#include "compositor/session/toplevel.h"
#include <stdlib.h>
#include <wlr/types/wlr_xdg_shell.h>
#include <xdg-dialog-v1-protocol.h>

struct dialog {
	struct wlr_xdg_toplevel *xdg; /* null once that has gone */
	struct wl_listener xdg_destroy;
};

static void set_modal(struct wl_resource *resource, bool modal)
{
	const struct dialog *dialog = wl_resource_get_user_data(resource);
	if (dialog->xdg)
		toplevel_set_modal(dialog->xdg, modal);
}

static void handle_set_modal(struct wl_client *client, struct wl_resource *resource)
{
	set_modal(resource, true);
}

static void handle_unset_modal(struct wl_client *client, struct wl_resource *resource)
{
	set_modal(resource, false);
}

static void handle_destroy(struct wl_client *client, struct wl_resource *resource)
{
	wl_resource_destroy(resource);
}

static const struct xdg_dialog_v1_interface dialog_impl = {
	.destroy = handle_destroy,
	.set_modal = handle_set_modal,
	.unset_modal = handle_unset_modal,
};

static void handle_xdg_destroy(struct wl_listener *listener, void *data)
{
	struct dialog *dialog = wl_container_of(listener, dialog, xdg_destroy);
	unhook(listener);
	dialog->xdg = NULL;
}

static void dialog_destroy(struct wl_resource *resource)
{
	struct dialog *dialog = wl_resource_get_user_data(resource);
	set_modal(resource, false);
	if (dialog->xdg)
		unhook(&dialog->xdg_destroy);
	free(dialog);
}

static void handle_get_dialog(struct wl_client *client, struct wl_resource *manager, uint32_t id,
			      struct wl_resource *toplevel)
{
	struct dialog *dialog = calloc(1, sizeof(*dialog));
	struct wl_resource *resource =
		dialog ? wl_resource_create(client, &xdg_dialog_v1_interface, 1, id) : NULL;
	if (!resource) {
		free(dialog);
		wl_client_post_no_memory(client);
		return;
	}
	wl_resource_set_implementation(resource, &dialog_impl, dialog, dialog_destroy);
	dialog->xdg = wlr_xdg_toplevel_from_resource(toplevel);
	if (dialog->xdg)
		hook(&dialog->xdg->events.destroy, &dialog->xdg_destroy, handle_xdg_destroy);
}

static const struct xdg_wm_dialog_v1_interface manager_impl = {
	.destroy = handle_destroy,
	.get_xdg_dialog = handle_get_dialog,
};

static void handle_bind(struct wl_client *client, void *data, uint32_t version, uint32_t id)
{
	struct wl_resource *resource =
		wl_resource_create(client, &xdg_wm_dialog_v1_interface, 1, id);
	if (resource)
		wl_resource_set_implementation(resource, &manager_impl, NULL, NULL);
	else
		wl_client_post_no_memory(client);
}

bool modal_create_global(struct wl_display *display)
{
	return wl_global_create(display, &xdg_wm_dialog_v1_interface, 1, NULL, handle_bind);
}
