#include "wsi-layer/binding.h"

#include "protocol/util/clock.h"
#include "wsi-layer/queue.h"
#include <mws-wsi-v1-client.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#define PATIENCE_US (10 * MWS_SECOND)
#define COMPOSITOR_VERSION 4 /* has damage_buffer, which drivers use */

/* Their names in the registry; 0 for one that is missing. */
struct globals {
	uint32_t compositor, wsi;
};

static void handle_global(void *data, struct wl_registry *registry, uint32_t name,
			  const char *interface, uint32_t version)
{
	struct globals *globals = data;
	if (strcmp(interface, wl_compositor_interface.name) == 0)
		globals->compositor = name;
	else if (strcmp(interface, mws_wsi_v1_interface.name) == 0)
		globals->wsi = name;
}

static void handle_global_remove(void *data, struct wl_registry *registry, uint32_t name)
{
}

static struct wl_display *wrap(struct wl_display *display, struct wl_event_queue *queue)
{
	struct wl_proxy *wrapper = queue ? wl_proxy_create_wrapper(display) : NULL;
	if (wrapper)
		wl_proxy_set_queue(wrapper, queue);
	return (struct wl_display *)wrapper;
}

static bool roundtrip(struct wl_display *display, struct wl_event_queue *queue)
{
	struct wl_display *wrapper = wrap(display, queue);
	if (!wrapper)
		return false;
	struct wl_callback *callback = wl_display_sync(wrapper);
	wl_proxy_wrapper_destroy(wrapper);
	if (!callback)
		return false;
	bool done;
	callback_watch(callback, &done);
	queue_dispatch_until(display, queue, &done, mws_now_us() + PATIENCE_US);
	wl_callback_destroy(callback);
	return done;
}

/* Null unless the display is a session's. globals must outlive the registry. */
static struct wl_registry *survey(struct wl_display *display, struct wl_event_queue *queue,
				  struct globals *globals)
{
	static const struct wl_registry_listener listener = { handle_global, handle_global_remove };
	struct wl_display *wrapper = wrap(display, queue);
	if (!wrapper)
		return NULL;
	struct wl_registry *registry = wl_display_get_registry(wrapper);
	wl_proxy_wrapper_destroy(wrapper);
	if (!registry)
		return NULL;
	wl_registry_add_listener(registry, &listener, globals);
	if (roundtrip(display, queue) && globals->compositor && globals->wsi)
		return registry;
	wl_registry_destroy(registry);
	return NULL;
}

bool display_is_session(struct wl_display *display)
{
	struct wl_event_queue *queue = wl_display_create_queue(display);
	struct globals globals = { 0 };
	struct wl_registry *registry = survey(display, queue, &globals);
	bool found = registry;
	if (registry)
		wl_registry_destroy(registry);
	if (queue)
		wl_event_queue_destroy(queue);
	return found;
}

pid_t socket_get_peer(int fd)
{
	struct ucred peer;
	socklen_t size = sizeof(peer);
	return getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 ? peer.pid : 0;
}

/* Not by WAYLAND_DISPLAY, which people unset to make a game choose X11. */
static struct wl_display *connect_to_session(void)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	const char *path = secure_getenv("MWS_WSI_SOCKET");
	if (!path || strlen(path) >= sizeof(address.sun_path))
		return NULL;
	memcpy(address.sun_path, path, strlen(path));
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (fd < 0)
		return NULL;
	if (connect(fd, (struct sockaddr *)&address, sizeof(address)) == 0)
		return wl_display_connect_to_fd(fd);
	close(fd);
	return NULL;
}

static bool make_surface(struct binding *binding)
{
	binding->queue = wl_display_create_queue(binding->display);
	struct globals globals = { 0 };
	struct wl_registry *registry = survey(binding->display, binding->queue, &globals);
	if (!registry)
		return false;
	binding->compositor = wl_registry_bind(registry, globals.compositor,
					       &wl_compositor_interface, COMPOSITOR_VERSION);
	binding->wsi = wl_registry_bind(registry, globals.wsi, &mws_wsi_v1_interface, 1);
	wl_registry_destroy(registry);
	if (binding->compositor && binding->wsi)
		binding->surface = wl_compositor_create_surface(binding->compositor);
	return binding->surface;
}

struct binding *binding_create(void)
{
	struct binding *binding = calloc(1, sizeof(*binding));
	if (!binding)
		return NULL;
	pthread_mutex_init(&binding->lock, NULL);
	binding->display = connect_to_session();
	if (!binding->display || !make_surface(binding)) {
		binding_destroy(binding);
		return NULL;
	}
	binding->session_pid = socket_get_peer(wl_display_get_fd(binding->display));
	return binding;
}

void binding_destroy(struct binding *binding)
{
	if (!binding)
		return;
	/* So that the window is free by the time that the program asks for it again. */
	if (binding->proxy) {
		mws_binding_v1_destroy(binding->proxy);
		if (!binding->state.lost)
			roundtrip(binding->display, binding->queue);
	}
	void *proxies[] = { binding->surface, binding->wsi, binding->compositor };
	for (size_t i = 0; i < sizeof(proxies) / sizeof(*proxies); i++)
		if (proxies[i])
			wl_proxy_destroy(proxies[i]);
	if (binding->queue)
		wl_event_queue_destroy(binding->queue);
	if (binding->display)
		wl_display_disconnect(binding->display);
	pthread_mutex_destroy(&binding->lock);
	free(binding);
}

static void handle_extent(void *data, struct mws_binding_v1 *proxy, uint32_t width, uint32_t height)
{
	struct binding_state *state = data;
	state->extent = (VkExtent2D){ width, height };
}

static void handle_refused(void *data, struct mws_binding_v1 *proxy, uint32_t code)
{
	struct binding_state *state = data;
	state->refusal = code;
}

static void handle_revoked(void *data, struct mws_binding_v1 *proxy)
{
	struct binding_state *state = data;
	state->revocations++;
}

static void handle_lost(void *data, struct mws_binding_v1 *proxy)
{
	struct binding_state *state = data;
	state->lost = true;
}

static void set_proxy(struct binding *binding, struct mws_binding_v1 *proxy)
{
	static const struct mws_binding_v1_listener listener = {
		.extent = handle_extent,
		.refused = handle_refused,
		.revoked = handle_revoked,
		.lost = handle_lost,
	};
	binding->proxy = proxy;
	if (proxy)
		mws_binding_v1_add_listener(proxy, &listener, &binding->state);
	else
		binding->state.lost = true;
}

void binding_bind_native(struct binding *binding, const VkMWSSurfaceCreateInfoMWS *info)
{
	set_proxy(binding,
		  mws_wsi_v1_bind_window(binding->wsi, binding->surface, info->session_id,
					 info->window_id, info->sctp_stream_id));
	if (!roundtrip(binding->display, binding->queue))
		binding->state.lost = true;
}

void binding_bind_x11(struct binding *binding, uint32_t toplevel)
{
	pthread_mutex_lock(&binding->lock);
	if (!binding->proxy || toplevel != binding->x11_window) {
		if (binding->proxy)
			mws_binding_v1_destroy(binding->proxy);
		set_proxy(binding,
			  mws_wsi_v1_bind_x11_window(binding->wsi, binding->surface, toplevel));
		binding->x11_window = toplevel;
	}
	pthread_mutex_unlock(&binding->lock);
}

void binding_commit_nothing(struct binding *binding)
{
	wl_surface_attach(binding->surface, NULL, 0, 0);
	wl_surface_commit(binding->surface);
	wl_display_flush(binding->display);
}

struct binding_state binding_poll(struct binding *binding)
{
	pthread_mutex_lock(&binding->lock);
	if (!queue_dispatch_until(binding->display, binding->queue, &binding->state.lost, 0))
		binding->state.lost = true;
	struct binding_state state = binding->state;
	pthread_mutex_unlock(&binding->lock);
	return state;
}
