/*
 * Holds back a surface's commits until the GPU has drawn their dmabufs, so that reading one never
 * makes the whole session wait for one program's shaders.
 */
#pragma once

#include <stdbool.h>

struct wl_signal;
struct wlr_surface;

/*
 * It frees itself with the surface. The commit that the GPU is working on gives up its frame
 * callbacks early, so that the program can prepare the next meanwhile; change then gets the root.
 */
bool gate_create(struct wlr_surface *surface, struct wl_signal *change);
