#include "compositor/session/voice.h"

#include "compositor/session/pointer.h"
#include <wlr/types/wlr_compositor.h>

static bool is_heard(const struct seat *seat, const struct wlr_surface *surface)
{
	const struct wlr_seat_client *client = wlr_seat_client_for_wl_client(
		seat->wlr_seat, wl_resource_get_client(surface->resource));
	return client && !(wl_list_empty(&client->keyboards) && wl_list_empty(&client->pointers));
}

struct seat *voice_find(struct seat *seat, const struct window *window)
{
	if (wl_list_empty(&seat->link) || !window->surface || is_heard(seat, window->surface))
		return seat;
	struct seat *other;
	wl_list_for_each(other, &seat->link, link)
		if (is_heard(other, window->surface))
			return other;
	return seat;
}

static void withdraw_from(const struct seat *seat, struct seat *voice, bool release)
{
	/* Pens, fingers and drags work a seat's own pointer without taking a turn. */
	if (voice->pointing ? voice->pointing != seat : voice != seat)
		return;
	voice->pointing = NULL;
	if (release)
		pointer_reset(voice->wlr_seat);
	else if (!voice->selection.is_carried)
		pointer_leave(voice->wlr_seat);
}

void voice_withdraw_pointer(struct seat *seat, bool release)
{
	struct seat *other;
	wl_list_for_each(other, &seat->link, link)
		withdraw_from(seat, other, release);
	withdraw_from(seat, seat, release);
	seat->place.window_id = 0;
	wl_signal_emit_mutable(&seat->events.move, NULL);
}

void voice_point(struct seat *seat, const struct window *window,
		 const struct mws_msg_input_event *event)
{
	struct seat *voice = voice_find(seat, window);
	struct wlr_seat *wlr_seat = voice->wlr_seat;
	const struct seat *last = voice->pointing ? voice->pointing : voice;
	if (last != seat && (wlr_seat->pointer_state.button_count || wlr_seat->drag))
		return;
	if (event->kind != MWS_INPUT_SCROLL) {
		seat->place = *event;
		seat->place.kind = MWS_INPUT_MOUSE_MOVE;
		wl_signal_emit_mutable(&seat->events.move, NULL);
	} else if (last != seat) {
		/* A scroll has no position, and must not go to where the other seat points. */
		if (seat->place.window_id != window->id)
			return;
		pointer_handle(wlr_seat, window, &seat->place);
	}
	voice->pointing = seat;
	pointer_handle(wlr_seat, window, event);
}
