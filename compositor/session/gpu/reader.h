/* Reads dmabufs of any format and tiling into memory, through one of wlroots' GPU renderers. */
#pragma once

#include "protocol/util/log.h"
#include <pixman.h>

struct reader;
struct wlr_backend;
struct wlr_buffer;

/* With the first renderer that passes the trial. This is what loads the GPU's driver. */
struct reader *reader_create(const char *node, struct wlr_backend *backend,
			     struct mws_error *error);
void reader_destroy(struct reader *reader);

struct wlr_renderer *reader_get_renderer(const struct reader *reader);
const char *reader_get_name(const struct reader *reader);

/* Whether a picture that goes to the GPU comes back the same. */
bool reader_try(struct reader *reader);
/* Only the damage, into an image of the buffer's size. The buffer must have been drawn. */
bool reader_read(struct reader *reader, struct wlr_buffer *buffer, pixman_image_t *image,
		 const pixman_region32_t *damage);
