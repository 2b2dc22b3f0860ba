/* What a window shows while it cannot be rendered. */
#pragma once

#include <pixman.h>

/* A warning sign over the last picture, which is dimmed and may be null. Null on failure. */
pixman_image_t *placeholder_create(pixman_image_t *last, int width, int height);
