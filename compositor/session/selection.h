/* The clipboard, the primary selection and drags, among the session's own programs. */
#pragma once

#include "protocol/transfer/types.h"
#include <wayland-server-core.h>

struct files;
struct wlr_seat;

struct selection {
	bool is_carried; /* the terminal's desktop has the drag, and so the pointer has left us */
	struct files *files; /* null but in the owner's seat */

	struct wlr_seat *wlr_seat;
	struct wl_listener request_clipboard;
	struct wl_listener request_primary;
	struct wl_listener request_drag;
	struct wl_listener start_drag;
};

bool selection_create_globals(struct wl_display *display);

/* Each seat has selections of its own. */
void selection_init(struct selection *selection, struct wlr_seat *wlr_seat);
void selection_finish(struct selection *selection);

/* Between the wire's lists of media types and those of wlroots' sources, with these capabilities.
 */
void selection_read_types(struct wl_array *names, struct mws_bytes list, uint32_t capabilities);
void selection_write_types(struct mws_types *list, const struct wl_array *names,
			   uint32_t capabilities);
