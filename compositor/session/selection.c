#include "compositor/session/selection.h"

#include "compositor/session/hook.h"
#include <wlr/types/wlr_data_device.h>
#include <wlr/types/wlr_primary_selection.h>
#include <wlr/types/wlr_primary_selection_v1.h>

static void handle_request_clipboard(struct wl_listener *listener, void *data)
{
	struct selection *selection = wl_container_of(listener, selection, request_clipboard);
	const struct wlr_seat_request_set_selection_event *event = data;
	wlr_seat_set_selection(selection->wlr_seat, event->source, event->serial);
}

static void handle_request_primary(struct wl_listener *listener, void *data)
{
	struct selection *selection = wl_container_of(listener, selection, request_primary);
	const struct wlr_seat_request_set_primary_selection_event *event = data;
	wlr_seat_set_primary_selection(selection->wlr_seat, event->source, event->serial);
}

/* The terminal keeps sending a held button's events to one window, so a drag stays within it. */
static void handle_request_drag(struct wl_listener *listener, void *data)
{
	struct selection *selection = wl_container_of(listener, selection, request_drag);
	const struct wlr_seat_request_start_drag_event *event = data;
	if (wlr_seat_validate_pointer_grab_serial(selection->wlr_seat, event->origin,
						  event->serial))
		wlr_seat_start_pointer_drag(selection->wlr_seat, event->drag, event->serial);
	else
		wlr_data_source_destroy(event->drag->source);
}

bool selection_init(struct selection *selection, struct wlr_seat *wlr_seat)
{
	selection->wlr_seat = wlr_seat;
	if (!wlr_data_device_manager_create(wlr_seat->display) ||
	    !wlr_primary_selection_v1_device_manager_create(wlr_seat->display))
		return false;
	hook(&wlr_seat->events.request_set_selection, &selection->request_clipboard,
	     handle_request_clipboard);
	hook(&wlr_seat->events.request_set_primary_selection, &selection->request_primary,
	     handle_request_primary);
	hook(&wlr_seat->events.request_start_drag, &selection->request_drag, handle_request_drag);
	return true;
}

void selection_finish(struct selection *selection)
{
	unhook(&selection->request_clipboard);
	unhook(&selection->request_primary);
	unhook(&selection->request_drag);
}
