/* One window as one terminal sees it: announces it, and feeds its pixels to the encoder. */
#pragma once

#include "compositor/encoder/encoder.h"
#include "compositor/ipc/peer.h"
#include "compositor/session/window.h"

struct view;

/* The view joins list, and frees itself with its window. It is the encoder's window_data. */
bool view_create(struct wl_list *list, struct window *window, struct peer *terminal,
		 struct encoder *encoder);
bool views_include(const struct wl_list *list, const struct window *window);
void views_destroy(struct wl_list *list);

void view_handle_room(struct view *view);
