/* A picture of some words, which mws-label draws. */
#pragma once

#include "compositor/ipc/peer.h"
#include "compositor/label/label.h"
#include <pixman.h>
#include <sys/types.h>

/* It starts zeroed, but for ready. */
struct label {
	void (*ready)(struct label *label);
	pixman_image_t *image; /* null until it is ready, and if it cannot be drawn */

	struct peer *helper; /* null unless it runs */
	pid_t pid;
	int picture_fd;
};

/* colour is 0xRRGGBB. Drops the last picture. */
void label_write(struct label *label, struct wl_event_loop *loop, const char *text,
		 uint32_t colour);
void label_clear(struct label *label);
