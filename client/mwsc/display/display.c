#include "client/mwsc/display/backend.h"

#include "protocol/transfer/transfers.h"
#include <stdio.h>
#include <string.h>

bool display_init(struct display *display, const struct display_impl *impl,
		  const struct display_listener *listener, void *data, struct mws_error *error)
{
	*display = (struct display){ .impl = impl, .listener = listener, .data = data };
	display->windows = mws_windows_create(&impl->windows, display);
	return display->windows || mws_fail(error, "out of memory or descriptors");
}

void display_destroy(struct display *display)
{
	if (!display)
		return;
	display->attached = false;
	mws_windows_destroy(display->windows);
	display->impl->destroy(display);
}

void display_set_courier(struct display *display, struct mws_courier *courier)
{
	if (display)
		display->courier = courier;
}

void display_send(void *data, const struct mws_msg *msg)
{
	struct display *display = data;
	struct mws_msg offer;
	if (msg->type == MWS_SELECTION) {
		offer = *msg;
		offer.selection.heard_id = display->heard_offer_ids[msg->selection.selection];
		msg = &offer;
	}
	if (display->attached)
		display->listener->send(display->data, msg);
}

void display_finish(struct display *display, const struct mws_error *error)
{
	if (display->done)
		return;
	display->done = true;
	display->listener->done(display->data, error);
}

const struct mws_picture *display_find_picture(const struct display *display,
					       const struct mws_window *window)
{
	return mws_pictures_find(mws_windows_get_pictures(display->windows), window->id);
}

void display_get_title(const struct display *display, const struct mws_window *window,
		       char title[DISPLAY_TITLE_SIZE])
{
	snprintf(title, DISPLAY_TITLE_SIZE, "%s%s%s", display->waiting ? "[reconnecting] " : "",
		 window->title, window->info.states & MWS_STATE_HUNG ? " (not responding)" : "");
}

void display_close_window(struct display *display, uint32_t window_id)
{
	if (!display->attached)
		display->listener->detach(display->data);
	display_send(
		display,
		&(struct mws_msg){ .type = MWS_WINDOW_CLOSE, .window_close.window_id = window_id });
}

void display_unpremultiply(uint32_t *pixels, size_t count)
{
	for (uint32_t *pixel = pixels; pixel < pixels + count; pixel++) {
		uint32_t alpha = *pixel >> 24, straight = alpha << 24;
		if (alpha == 0 || alpha == 255)
			continue;
		for (int shift = 0; shift < 24; shift += 8)
			straight |=
				MWS_MIN(255, ((*pixel >> shift & 255) * 255 + alpha / 2) / alpha)
				<< shift;
		*pixel = straight;
	}
}

void display_attach(struct display *display, uint32_t seat_id, uint32_t capabilities,
		    bool same_session)
{
	display->attached = false;
	if (display->used && !mws_windows_restart(display->windows, same_session))
		display_finish(display, &(struct mws_error){ "out of memory or descriptors" });
	display->seat_id = seat_id;
	display->capabilities = capabilities;
	display->attached = display->used = true;
	memset(display->heard_offer_ids, 0, sizeof(display->heard_offer_ids));
	display->impl->attach(display);
}

void display_announce(struct display *display)
{
	display->impl->attach(display);
}

void display_unplug(struct display *display)
{
	display->attached = false;
}

void display_set_waiting(struct display *display, bool waiting)
{
	if (display->waiting == waiting)
		return;
	display->waiting = waiting;
	if (display->impl->show_waiting)
		display->impl->show_waiting(display);
}

bool display_handle(struct display *display, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (msg->type == MWS_DRAG_START || msg->type == MWS_DRAG_STATUS) {
		if (display->impl->handle_drag)
			display->impl->handle_drag(display, msg);
		return true;
	}
	if (msg->type == MWS_TEXT_FIELD || msg->type == MWS_POINTER_LOCK)
		return !display->impl->handle_seat ||
			display->impl->handle_seat(display, msg, fault);
	if (msg->type == MWS_SELECTION)
		display->heard_offer_ids[msg->selection.selection] = msg->selection.offer_id;
	if (msg->type != MWS_SELECTION && !mws_is_transfer_message(msg))
		return mws_windows_handle(display->windows, msg, fault);
	return !display->impl->handle_clipboard ||
		display->impl->handle_clipboard(display, msg, fault);
}

int64_t display_prepare(struct display *display, struct pollfd fds[DISPLAY_FD_COUNT])
{
	fds[0] = fds[1] = (struct pollfd){ .fd = -1 };
	fds[2] = (struct pollfd){
		.fd = mws_pictures_get_fd(mws_windows_get_pictures(display->windows)),
		.events = POLLIN,
	};
	return display->done ? MWS_NEVER : display->impl->prepare(display, fds);
}

void display_dispatch(struct display *display, const struct pollfd fds[DISPLAY_FD_COUNT])
{
	if (!display->done)
		display->impl->dispatch(display, fds);
	if (fds[2].revents)
		mws_pictures_dispatch(mws_windows_get_pictures(display->windows));
}

bool display_has_keyboard(const struct display *display)
{
	return display->has_keyboard && display->attached && !display->waiting;
}

struct mws_pictures_stats display_get_stats(const struct display *display)
{
	return mws_pictures_get_stats(mws_windows_get_pictures(display->windows));
}
