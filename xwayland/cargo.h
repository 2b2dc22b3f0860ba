/* A Wayland data source whose data is in memory. wlr_data_source_destroy frees it. */
#pragma once

#include <wlr/types/wlr_data_device.h>

/* What a pipe can be made to hold, so that sending never waits. */
#define X11_CARGO_MAX_SIZE (1 << 20)

struct x11_cargo {
	struct wlr_data_source source;
	struct wl_array contents; /* a wl_array of bytes for each media type */
};

struct x11_cargo *x11_cargo_create(void);
/* Leaves it out if memory is short. */
void x11_cargo_add(struct x11_cargo *cargo, const char *type, const void *data, size_t size);
