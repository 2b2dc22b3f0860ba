/*
 * The session's side of MWS_VK_SUBMIT. Each window has an mws-render of its own, so that a hung
 * shader costs no other. Its work waits here, and goes to it one list at a time.
 */
#pragma once

#include "compositor/ipc/peer.h"
#include <pixman.h>

/* What all of a session's renderers hold. */
struct renderers {
	struct wl_event_loop *loop;
	uint64_t memory, queued_bytes;
	uint32_t objects, processes;
	struct wl_list dying;
};

struct renderer;

struct renderer_listener {
	/* The image is the renderer's: it changes, or is replaced, only just before this call. */
	void (*presented)(void *data, pixman_image_t *image, pixman_box32_t damage);
	/* Its process has hung or failed. Every object, and all work that waited, is gone. */
	void (*revoked)(void *data);
};

void renderers_init(struct renderers *renderers, struct wl_event_loop *loop);
void renderers_finish(struct renderers *renderers);

/* Errors and echoes go to owner. The process starts with the first list. */
struct renderer *renderer_create(struct renderers *renderers, uint32_t window_id,
				 struct peer *owner, const struct renderer_listener *listener,
				 void *data);
void renderer_destroy(struct renderer *renderer);
/* Takes MWS_VK_SUBMIT, MWS_VK_SYNC and MWS_VK_DESTROY. */
bool renderer_handle(struct renderer *renderer, const struct mws_msg *msg, struct mws_fault *fault);
