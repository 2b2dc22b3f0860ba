#pragma once

#include <stddef.h>
#include <stdint.h>

/* Borrowed pixels: premultiplied 0xAARRGGBB in host order, as wl_shm's ARGB8888. */
struct mws_image {
	uint32_t *pixels;
	int width, height;
	size_t stride; /* in pixels */
};
