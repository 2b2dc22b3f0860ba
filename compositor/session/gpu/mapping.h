/* Reads plain dmabufs with the processor, for when the GPU's renderer will not. */
#pragma once

#include <pixman.h>
#include <stdbool.h>
#include <wlr/render/dmabuf.h>
#include <wlr/render/drm_format_set.h>

bool mapping_add_formats(struct wlr_drm_format_set *formats);
/* As reader_read. False for a format that is not one of those. */
bool mapping_read(const struct wlr_dmabuf_attributes *dmabuf, pixman_image_t *image,
		  const pixman_region32_t *damage);
