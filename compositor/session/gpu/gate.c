#include "compositor/session/gpu/gate.h"

#include "compositor/session/hook.h"
#include <stdlib.h>
#include <wlr/types/wlr_buffer.h>
#include <wlr/types/wlr_compositor.h>

/* No swapchain has so many images. */
#define MAX_HELD 64

struct gate {
	struct wlr_surface *surface;
	struct wl_signal *change;
	struct wl_list held; /* held.link, oldest first */
	struct wl_listener client_commit;
	struct wl_listener destroy;
};

struct held {
	struct gate *gate;
	struct wl_list link;
	uint32_t lock;
	struct wl_event_source *source;
	struct wl_list callbacks;
};

static void move_callbacks(struct wl_list *to, struct wl_list *from)
{
	wl_list_insert_list(to->prev, from);
	wl_list_init(from);
}

static void held_destroy(struct held *held)
{
	move_callbacks(&held->gate->surface->current.frame_callback_list, &held->callbacks);
	wl_event_source_remove(held->source);
	wl_list_remove(&held->link);
	free(held);
}

static void release_callbacks(struct gate *gate)
{
	if (wl_list_empty(&gate->held))
		return;
	struct held *oldest = wl_container_of(gate->held.next, oldest, link);
	if (wl_list_empty(&oldest->callbacks))
		return;
	move_callbacks(&gate->surface->current.frame_callback_list, &oldest->callbacks);
	wl_signal_emit_mutable(gate->change, wlr_surface_get_root_surface(gate->surface));
}

static int handle_drawn(int fd, uint32_t mask, void *data)
{
	struct held *held = data;
	struct gate *gate = held->gate;
	uint32_t lock = held->lock;
	held_destroy(held);
	wlr_surface_unlock_cached(gate->surface, lock);
	release_callbacks(gate);
	return 0;
}

/* A dmabuf is readable once its writers have finished. Returns one that is not, or -1. */
static int find_busy_plane(struct wlr_buffer *buffer)
{
	struct wlr_dmabuf_attributes dmabuf;
	if (!buffer || !wlr_buffer_get_dmabuf(buffer, &dmabuf))
		return -1;
	for (int i = 0; i < dmabuf.n_planes; i++)
		if (poll(&(struct pollfd){ .fd = dmabuf.fd[i], .events = POLLIN }, 1, 0) == 0)
			return dmabuf.fd[i];
	return -1;
}

static void handle_client_commit(struct wl_listener *listener, void *data)
{
	struct gate *gate = wl_container_of(listener, gate, client_commit);
	struct wlr_surface *surface = gate->surface;
	int fd = find_busy_plane(surface->pending.buffer);
	if (fd < 0)
		return;
	struct wl_client *client = wl_resource_get_client(surface->resource);
	if (wl_list_length(&gate->held) >= MAX_HELD) {
		wl_client_post_implementation_error(
			client, "a surface may be at most %d frames ahead of the GPU", MAX_HELD);
		return;
	}
	struct held *held = calloc(1, sizeof(*held));
	if (held)
		held->source = wl_event_loop_add_fd(
			wl_display_get_event_loop(wl_client_get_display(client)), fd,
			WL_EVENT_READABLE, handle_drawn, held);
	if (!held || !held->source) {
		free(held);
		return; /* the read will wait instead */
	}
	held->gate = gate;
	held->lock = wlr_surface_lock_pending(surface);
	wl_list_init(&held->callbacks);
	move_callbacks(&held->callbacks, &surface->pending.frame_callback_list);
	wl_list_insert(gate->held.prev, &held->link);
	release_callbacks(gate);
}

static void handle_destroy(struct wl_listener *listener, void *data)
{
	struct gate *gate = wl_container_of(listener, gate, destroy);
	struct held *held, *next;
	wl_list_for_each_safe(held, next, &gate->held, link)
		held_destroy(held);
	unhook(&gate->client_commit);
	unhook(&gate->destroy);
	free(gate);
}

bool gate_create(struct wlr_surface *surface, struct wl_signal *change)
{
	struct gate *gate = malloc(sizeof(*gate));
	if (!gate)
		return false;
	*gate = (struct gate){ .surface = surface, .change = change };
	wl_list_init(&gate->held);
	hook(&surface->events.client_commit, &gate->client_commit, handle_client_commit);
	hook(&surface->events.destroy, &gate->destroy, handle_destroy);
	return true;
}
