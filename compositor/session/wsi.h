/* The session's side of the Vulkan layer: shows its surfaces in native and X11 windows. */
#pragma once

#include "compositor/session/native/native.h"

struct wsi;

/* Offers mws_wsi_v1, and sets the variables that turn the layer on. socket is the display's. */
struct wsi *wsi_create(struct wl_display *display, struct surfaces *surfaces,
		       struct natives *natives, const char *runtime_dir, const char *socket);
/* After the display's clients. */
void wsi_destroy(struct wsi *wsi);
