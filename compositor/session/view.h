/* One window as the owner's terminal sees it: announces it, and feeds its pixels to the encoder. */
#pragma once

#include "compositor/encoder/encoder.h"
#include "compositor/ipc/peer.h"
#include "compositor/session/guests/signs.h"

struct view;

/* The view joins list, and frees itself with its window. It is the encoder's window_data. */
bool view_create(struct wl_list *list, struct window *window, struct peer *terminal,
		 struct encoder *encoder, struct signs *signs);
bool views_include(const struct wl_list *list, const struct window *window);
void views_destroy(struct wl_list *list);

void view_handle_room(struct view *view);

/* What any terminal is told of a window, a guest's included. */
void view_announce(const struct window *window, struct peer *terminal);
/* MWS_CONFIGURE_WINDOW or MWS_POPUP_PLACE; of type 0 for neither. */
struct mws_msg view_get_description(const struct window *window, const struct peer *terminal);
/* Unless it is the one that sent_serial counts. */
void view_send_icon(const struct window *window, struct peer *terminal, uint32_t *sent_serial);
void view_withdraw(const struct window *window, struct peer *terminal);
