#include "compositor/session/nests.h"

#include "compositor/ipc/descendants.h"
#include "compositor/session/hook.h"
#include "mws-nest-v1-protocol.h"
#include <wlr/types/wlr_compositor.h>
#include <wlr/types/wlr_data_control_v1.h>

static pid_t get_pid(struct wl_resource *resource)
{
	pid_t pid;
	wl_client_get_credentials(wl_resource_get_client(resource), &pid, NULL, NULL);
	return pid;
}

static void handle_window_add(struct wl_listener *listener, void *data)
{
	struct nests *nests = wl_container_of(listener, nests, window_add);
	struct window *window = data;
	struct wl_resource *nest;
	wl_resource_for_each(nest, &nests->resources) {
		pid_t pid = window->surface ? get_pid(window->surface->resource) : 0;
		window->is_desktop |= window->kind == MWS_WINDOW_TOPLEVEL &&
			(pid == get_pid(nest) || descendants_include(get_pid(nest), pid));
	}
}

static void handle_modifiers(struct wl_listener *listener, void *data)
{
	struct nests *nests = wl_container_of(listener, nests, modifiers);
	if (nests->layout == nests->keyboard->modifiers.group)
		return;
	nests->layout = nests->keyboard->modifiers.group;
	struct wl_resource *nest;
	wl_resource_for_each(nest, &nests->resources)
		mws_nest_v1_send_layout(nest, nests->layout);
}

static void handle_destroy(struct wl_resource *resource)
{
	wl_list_remove(wl_resource_get_link(resource));
}

static void bind_nest(struct wl_client *client, void *data, uint32_t version, uint32_t id)
{
	struct nests *nests = data;
	struct wl_resource *nest = wl_resource_create(client, &mws_nest_v1_interface, version, id);
	if (!nest) {
		wl_client_post_no_memory(client);
		return;
	}
	wl_resource_set_destructor(nest, handle_destroy);
	wl_list_insert(&nests->resources, wl_resource_get_link(nest));
	mws_nest_v1_send_layout(nest, nests->layout);
	/* No sooner: wl-copy would use it in place of a window, and the terminal heeds only
	 * windows. */
	if (!nests->offers_data_control)
		nests->offers_data_control =
			wlr_data_control_manager_v1_create(wl_client_get_display(client));
}

bool nests_init(struct nests *nests, struct wl_display *display, struct windows *windows,
		struct seat *seat)
{
	*nests = (struct nests){ .keyboard = &seat->keyboard.wlr_keyboard };
	wl_list_init(&nests->resources);
	hook(&nests->keyboard->events.modifiers, &nests->modifiers, handle_modifiers);
	hook(&windows->events.add, &nests->window_add, handle_window_add);
	return wl_global_create(display, &mws_nest_v1_interface, 1, nests, bind_nest);
}

void nests_finish(struct nests *nests)
{
	unhook(&nests->modifiers);
	unhook(&nests->window_add);
}
