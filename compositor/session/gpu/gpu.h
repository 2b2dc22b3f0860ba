/* The session's GPU: programs hand over dmabufs, and their damage is read back. */
#pragma once

#include <pixman.h>
#include <stdbool.h>
#include <wayland-server-core.h>

struct gpu;
struct wlr_backend;
struct wlr_buffer;
struct wlr_surface;

/*
 * Takes the first GPU of MWS_GPUS that works, offers linux-dmabuf, and points programs and the AV1
 * encoder at it. Null if there is none, in which case no driver was loaded unless one was tried.
 * revoke is emitted when the GPU has failed.
 */
struct gpu *gpu_create(struct wl_display *display, struct wlr_backend *backend, uint32_t session_id,
		       struct wl_signal *revoke);
/* After the display's clients. */
void gpu_destroy(struct gpu *gpu);

/* Reads the damage of surface's dmabuf into an image of its size. */
bool gpu_read(struct gpu *gpu, struct wlr_surface *surface, struct wlr_buffer *buffer,
	      pixman_image_t *image, const pixman_region32_t *damage);
