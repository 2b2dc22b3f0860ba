/* A wl_surface of our own, on a connection of its own, that the session shows in a window. */
#pragma once

#include "wsi-layer/chain.h"
#include <pthread.h>
#include <sys/types.h>

struct binding_state {
	VkExtent2D extent; /* of a native window; zeros if it has none */
	uint32_t refusal; /* an error code of the protocol's, or 0 */
	uint32_t revocations;
	bool lost;
};

struct binding {
	struct wl_display *display;
	struct wl_surface *surface;
	pid_t session_pid; /* 0 if it is out of our sight */

	struct wl_event_queue *queue;
	struct wl_compositor *compositor;
	struct mws_wsi_v1 *wsi;
	struct mws_binding_v1 *proxy;
	uint32_t x11_window;
	pthread_mutex_t lock; /* over the queue and the state */
	struct binding_state state;
};

/* Null outside a session, or if it does not answer. */
struct binding *binding_create(void);
/* After the Vulkan surface that was made of it. */
void binding_destroy(struct binding *binding);

/* Waits for the answer, which is then in the state. */
void binding_bind_native(struct binding *binding, const VkMWSSurfaceCreateInfoMWS *info);
/* Takes the place of any earlier window. */
void binding_bind_x11(struct binding *binding, uint32_t toplevel);
/* Commits no picture, so that the window shows Xwayland's. */
void binding_commit_nothing(struct binding *binding);

/* Takes in what the session has said, without waiting. */
struct binding_state binding_poll(struct binding *binding);

/* Whether a program's own connection leads to a session, and not to a nested compositor. */
bool display_is_session(struct wl_display *display);
/* The process that listens at the other end of a Unix socket; 0 if that is unknown. */
pid_t socket_get_peer(int fd);
