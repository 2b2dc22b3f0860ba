#include "compositor/session/wsi.h"

#include "compositor/session/hook.h"
#include "protocol/util/process.h"
#include <mws-wsi-v1-protocol.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <wlr/types/wlr_compositor.h>
#include <wlr/types/wlr_presentation_time.h>
#include <wlr/types/wlr_tearing_control_v1.h>

#define MAX_BINDINGS 4096
#define UNSHOWN_TICK_MS 16

struct wsi {
	struct natives *natives;
	struct wl_global *global;
	struct wl_list bindings; /* binding.link */
	struct wl_listener window_add;
	struct wl_listener revoke;
};

/* Lives as long as both its resource and its surface. */
struct binding {
	struct wl_resource *resource;
	struct wlr_surface *surface;
	struct wl_list link;
	struct wl_event_source *timer; /* for frame callbacks while no window sends them */
	bool ticking;
	uint32_t x11_id;
	struct window *window; /* may be null */
	struct native *native; /* the same, if it is one */

	struct wl_listener leave; /* while it has a window */
	struct wl_listener resize; /* while that is native */
};

static struct binding *binding_from_surface(const struct wlr_surface *surface)
{
	return wl_resource_get_user_data(surface->role_resource);
}

static void tick_alone(struct binding *binding)
{
	if (!binding->ticking)
		wl_event_source_timer_update(binding->timer, UNSHOWN_TICK_MS);
	binding->ticking = true;
}

static int handle_timer(void *data)
{
	struct binding *binding = data;
	binding->ticking = false;
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	wlr_presentation_feedback_destroy(wlr_presentation_surface_sampled(binding->surface));
	wlr_surface_send_frame_done(binding->surface, &now);
	return 0;
}

static void leave_window(struct binding *binding)
{
	if (!binding->window)
		return;
	unhook(&binding->leave);
	if (binding->native) {
		unhook(&binding->resize);
		native_unbind_surface(binding->native);
	} else if (binding->window->cover == binding->surface) {
		window_set_cover(binding->window, NULL);
	}
	binding->window = NULL;
	binding->native = NULL;
	tick_alone(binding);
}

static void handle_leave(struct wl_listener *listener, void *data)
{
	struct binding *binding = wl_container_of(listener, binding, leave);
	if (binding->native)
		mws_binding_v1_send_lost(binding->resource);
	leave_window(binding);
}

static void handle_resize(struct wl_listener *listener, void *data)
{
	struct binding *binding = wl_container_of(listener, binding, resize);
	mws_binding_v1_send_extent(binding->resource, binding->native->told.width,
				   binding->native->told.height);
}

/* Of several bindings of one X11 window, the last to commit a picture has it. */
static void handle_commit(struct wlr_surface *surface)
{
	struct binding *binding = binding_from_surface(surface);
	if (!binding || binding->native)
		return;
	struct wlr_surface *cover = binding->window ? binding->window->cover : NULL;
	bool is_rival = cover && cover != surface;
	if (!binding->window || (is_rival && !wlr_surface_has_buffer(surface))) {
		tick_alone(binding);
		return;
	}
	if (is_rival)
		tick_alone(binding_from_surface(cover));
	window_set_cover(binding->window, surface);
}

static void handle_role_destroy(struct wlr_surface *surface)
{
	struct binding *binding = binding_from_surface(surface);
	if (!binding)
		return;
	leave_window(binding);
	wl_event_source_remove(binding->timer);
	wl_resource_set_user_data(binding->resource, NULL);
	wl_list_remove(&binding->link);
	free(binding);
}

static const struct wlr_surface_role role = {
	.name = "mws_binding_v1",
	.commit = handle_commit,
	.destroy = handle_role_destroy,
};

static void destroy_resource(struct wl_client *client, struct wl_resource *resource)
{
	wl_resource_destroy(resource);
}

/* Null after an error. */
static struct binding *binding_create(struct wl_resource *manager, uint32_t id,
				      struct wl_resource *surface_resource)
{
	static const struct mws_binding_v1_interface implementation = { destroy_resource };
	struct wsi *wsi = wl_resource_get_user_data(manager);
	struct wlr_surface *surface = wlr_surface_from_resource(surface_resource);
	if (wl_list_length(&wsi->bindings) >= MAX_BINDINGS) {
		wl_resource_post_error(manager, MWS_WSI_V1_ERROR_TOO_MANY,
				       "a session may have only %d Vulkan surfaces", MAX_BINDINGS);
		return NULL;
	}
	if (!wlr_surface_set_role(surface, &role, manager, MWS_WSI_V1_ERROR_ROLE))
		return NULL;
	struct binding *binding = calloc(1, sizeof(*binding));
	if (binding)
		binding->resource = wl_resource_create(wl_resource_get_client(manager),
						       &mws_binding_v1_interface, 1, id);
	if (binding && binding->resource)
		binding->timer =
			wl_event_loop_add_timer(wsi->natives->windows->loop, handle_timer, binding);
	if (!binding || !binding->timer) {
		free(binding);
		wl_resource_post_no_memory(manager);
		return NULL;
	}
	binding->surface = surface;
	wl_list_insert(&wsi->bindings, &binding->link);
	wl_resource_set_implementation(binding->resource, &implementation, binding, NULL);
	wlr_surface_set_role_object(surface, binding->resource);
	return binding;
}

static void bind_window(struct wl_client *client, struct wl_resource *manager, uint32_t id,
			struct wl_resource *surface, uint32_t session_id, uint32_t window_id,
			uint32_t stream_id)
{
	struct wsi *wsi = wl_resource_get_user_data(manager);
	struct binding *binding = binding_create(manager, id, surface);
	if (!binding)
		return;
	pid_t pid;
	wl_client_get_credentials(client, &pid, NULL, NULL);
	struct native *native = natives_find(wsi->natives, pid, session_id, window_id, stream_id);
	if (!native || !native_bind_surface(native, binding->surface)) {
		mws_binding_v1_send_refused(binding->resource,
					    native ? MWS_ERROR_POLICY : MWS_ERROR_SESSION);
		return;
	}
	binding->native = native;
	binding->window = &native->window;
	hook(&native->events.revoke, &binding->leave, handle_leave);
	hook(&native->events.resize, &binding->resize, handle_resize);
	handle_resize(&binding->resize, NULL);
}

static void offer_window(struct binding *binding, struct window *window)
{
	if (!binding->x11_id || binding->x11_id != window->x11_id || binding->window)
		return;
	binding->window = window;
	hook(&window->events.destroy, &binding->leave, handle_leave);
	handle_commit(binding->surface);
}

/* The window may not be mapped yet, or we may not have heard that it is. */
static void bind_x11_window(struct wl_client *client, struct wl_resource *manager, uint32_t id,
			    struct wl_resource *surface, uint32_t x11_id)
{
	struct wsi *wsi = wl_resource_get_user_data(manager);
	struct binding *binding = binding_create(manager, id, surface);
	if (!binding)
		return;
	binding->x11_id = x11_id;
	tick_alone(binding);
	struct window *window;
	wl_list_for_each(window, &wsi->natives->windows->list, link)
		offer_window(binding, window);
}

static void handle_window_add(struct wl_listener *listener, void *data)
{
	struct wsi *wsi = wl_container_of(listener, wsi, window_add);
	struct binding *binding;
	wl_list_for_each(binding, &wsi->bindings, link)
		offer_window(binding, data);
}

static void handle_revoke(struct wl_listener *listener, void *data)
{
	struct wsi *wsi = wl_container_of(listener, wsi, revoke);
	struct binding *binding;
	wl_list_for_each(binding, &wsi->bindings, link) {
		mws_binding_v1_send_revoked(binding->resource);
		if (binding->native)
			native_report_revoked(binding->native);
	}
}

static void handle_bind(struct wl_client *client, void *data, uint32_t version, uint32_t id)
{
	static const struct mws_wsi_v1_interface implementation = {
		.destroy = destroy_resource,
		.bind_window = bind_window,
		.bind_x11_window = bind_x11_window,
	};
	struct wl_resource *resource = wl_resource_create(client, &mws_wsi_v1_interface, 1, id);
	if (resource)
		wl_resource_set_implementation(resource, &implementation, data, NULL);
	else
		wl_client_post_no_memory(client);
}

/* The loader looks only in the usual places, and we may be in any prefix, or a build tree. */
static void show_manifest(void)
{
	static const char *const folders[] = { MWS_LAYER_DIR_FROM_HELPERS, "../wsi-layer", NULL };
	char *manifest = process_find_file(folders, "VkLayer_MWS_wsi.json");
	if (!manifest) {
		mws_log(MWS_LOG_ERROR, "cannot find the Vulkan layer's manifest; reinstall");
		return;
	}
	*strrchr(manifest, '/') = '\0';
	const char *name = "VK_ADD_IMPLICIT_LAYER_PATH", *others = getenv(name);
	char *list;
	if (asprintf(&list, "%s%s%s", manifest, others ? ":" : "", others ? others : "") >= 0) {
		setenv(name, list, 1);
		free(list);
	}
	free(manifest);
}

struct wsi *wsi_create(struct wl_display *display, struct surfaces *surfaces,
		       struct natives *natives, const char *runtime_dir, const char *socket)
{
	struct wsi *wsi = calloc(1, sizeof(*wsi));
	char *path;
	/* Nothing tears here, but without that protocol drivers offer no immediate mode. */
	if (!wsi || !wlr_tearing_control_manager_v1_create(display, 1) ||
	    !(wsi->global =
		      wl_global_create(display, &mws_wsi_v1_interface, 1, wsi, handle_bind))) {
		free(wsi);
		return NULL;
	}
	wsi->natives = natives;
	wl_list_init(&wsi->bindings);
	hook(&natives->windows->events.add, &wsi->window_add, handle_window_add);
	hook(&surfaces->events.revoke, &wsi->revoke, handle_revoke);
	if (asprintf(&path, "%s/%s", runtime_dir, socket) >= 0) {
		setenv("MWS_WSI_SOCKET", path, 1);
		setenv("ENABLE_MWS_WSI", "1", 1);
		free(path);
	}
	show_manifest();
	return wsi;
}

void wsi_destroy(struct wsi *wsi)
{
	if (!wsi)
		return;
	unhook(&wsi->window_add);
	unhook(&wsi->revoke);
	wl_global_destroy(wsi->global);
	free(wsi);
}
