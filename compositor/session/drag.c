#include "compositor/session/drag.h"

#include "compositor/session/drag_icon.h"
#include "compositor/session/files.h"
#include "compositor/session/hook.h"
#include "compositor/session/late_drop.h"
#include "compositor/session/pointer.h"
#include "protocol/transfer/types.h"
#include "protocol/transfer/uris.h"
#include <fcntl.h>
#include <linux/input-event-codes.h>
#include <stdlib.h>
#include <wlr/types/wlr_data_device.h>

struct drag {
	struct seat *seat;
	struct peer *terminal;
	struct mws_transfers *transfers;
	uint32_t seat_id, capabilities;
	uint32_t next_offer_id;

	/* The drag under way. After a drop, its source stays until the target has finished. */
	struct wlr_data_source *source;
	uint32_t offer_id;
	bool dropped;
	uint8_t told_action;
	uint8_t outside_action; /* what a program on the terminal's desktop would do with it */
	struct drag_icon icon;
	struct mws_msg_drag_event place; /* where it last hovered */
	struct wlr_seat_client terminal_client;

	struct wl_listener start;
	struct wl_listener source_destroy;
};

/* Stands in for what a program on the terminal's desktop is dragging. */
struct proxy {
	struct wlr_data_source source;
	struct drag *drag;
};

static const struct wlr_data_source_impl proxy_impl;

static bool is_foreign(const struct drag *drag)
{
	return drag->source->impl == &proxy_impl;
}

static void tell(struct drag *drag, enum MwsDragStatus status, uint8_t action)
{
	drag->told_action = action;
	peer_send(drag->terminal,
		  &(struct mws_msg){ .type = MWS_DRAG_STATUS,
				     .drag_status = { drag->offer_id, status, action } });
}

static void forget(struct drag *drag)
{
	unhook(&drag->source_destroy);
	drag->source = NULL;
	drag->offer_id = 0;
	drag->seat->selection.is_carried = false;
}

void drag_let_go(struct seat *seat)
{
	/* The desktop had the button, so no release will come. */
	if (seat->selection.is_carried)
		seat->wlr_seat->pointer_state.button_count = 0;
	seat->selection.is_carried = false;
}

static void handle_source_destroy(struct wl_listener *listener, void *data)
{
	struct drag *drag = wl_container_of(listener, drag, source_destroy);
	drag_let_go(drag->seat);
	tell(drag, MWS_DRAG_CANCELLED, 0);
	forget(drag);
}

static void follow(struct drag *drag, struct wlr_data_source *source, uint32_t offer_id)
{
	drag->source = source;
	drag->offer_id = offer_id;
	drag->dropped = false;
	drag->told_action = UINT8_MAX;
	drag->outside_action = 0;
	hook(&source->events.destroy, &drag->source_destroy, handle_source_destroy);
}

static void proxy_send(struct wlr_data_source *source, const char *type, int fd)
{
	const struct drag *drag = ((struct proxy *)source)->drag;
	mws_transfers_fetch(drag->transfers, drag->offer_id, type, fd);
}

static void proxy_set_action(struct wlr_data_source *source,
			     enum wl_data_device_manager_dnd_action action)
{
	struct drag *drag = ((struct proxy *)source)->drag;
	action = source->accepted ? action & MWS_DRAG_ACTIONS : 0;
	if (!drag->dropped && action != drag->told_action)
		tell(drag, MWS_DRAG_HOVERING, action);
}

static void proxy_accept(struct wlr_data_source *source, uint32_t serial, const char *type)
{
	proxy_set_action(source, source->current_dnd_action);
}

static void proxy_drop(struct wlr_data_source *source)
{
	((struct proxy *)source)->drag->dropped = true;
}

static void proxy_finish(struct wlr_data_source *source)
{
	struct drag *drag = ((struct proxy *)source)->drag;
	tell(drag, MWS_DRAG_FINISHED, 0);
}

static const struct wlr_data_source_impl proxy_impl = {
	.send = proxy_send,
	.accept = proxy_accept,
	.dnd_action = proxy_set_action,
	.dnd_drop = proxy_drop,
	.dnd_finish = proxy_finish,
};

bool drag_start_foreign(struct seat *seat, struct wlr_seat_client *client,
			struct wlr_data_source *source)
{
	struct wlr_seat *wlr_seat = client->seat = seat->wlr_seat;
	struct wlr_drag *wlr_drag = wlr_drag_create(client, source, NULL);
	if (!wlr_drag) {
		wlr_data_source_destroy(source);
		return false;
	}
	wlr_seat_start_pointer_drag(wlr_seat, wlr_drag, wl_display_next_serial(wlr_seat->display));
	wlr_seat_pointer_notify_button(wlr_seat, 0, BTN_LEFT, WL_POINTER_BUTTON_STATE_PRESSED);
	seat->selection.is_carried = true;
	return true;
}

/* Files are only ever copied: after a move, their source might delete what had yet to arrive. */
static uint8_t limit_actions(uint8_t actions, struct mws_bytes types, bool moves_files)
{
	return moves_files && mws_types_contain(types, MWS_URI_LIST_TYPE) ? MWS_DRAG_COPY : actions;
}

static bool take_offer(struct drag *drag, const struct mws_msg_drag_offer *offer,
		       struct mws_fault *fault)
{
	if (!(drag->capabilities & MWS_CAP_CLIPBOARD_IN))
		return mws_refuse(fault, MWS_ERROR_POLICY, "dragging into sessions is not allowed");
	struct wlr_seat *wlr_seat = drag->seat->wlr_seat;
	pointer_reset(wlr_seat);
	wlr_data_source_destroy(wlr_seat->drag_source);
	struct proxy *proxy = calloc(1, sizeof(*proxy));
	if (!proxy)
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "out of memory");
	proxy->drag = drag;
	wlr_data_source_init(&proxy->source, &proxy_impl);
	proxy->source.actions =
		limit_actions(offer->actions, offer->types, drag->capabilities & MWS_CAP_FILES_IN);
	selection_read_types(&proxy->source.mime_types, offer->types, drag->capabilities);
	follow(drag, &proxy->source, offer->offer_id);
	mws_courier_note_hover(drag->seat->selection.files->courier, offer->offer_id);
	return drag_start_foreign(drag->seat, &drag->terminal_client, &proxy->source) ||
		mws_refuse(fault, MWS_ERROR_RESOURCE, "out of memory");
}

/* A program's drag: until the terminal takes it up, it goes on within the window that it began in.
 */
static void handle_start(struct wl_listener *listener, void *data)
{
	struct drag *drag = wl_container_of(listener, drag, start);
	struct wlr_drag *wlr_drag = data;
	struct wlr_data_source *source = wlr_drag->source;
	/* One with no client is ours, and a guest's has nothing to do with the owner's desktop. */
	if (!wlr_drag->seat_client->client || drag->seat->windows->press.by_guest)
		return;
	follow(drag, source, drag->next_offer_id);
	drag->next_offer_id = (drag->next_offer_id + 2) | MWS_DRAG_FIRST_ID;
	drag_icon_open(&drag->icon, wlr_drag->icon, drag->seat->windows);
	struct mws_types types = { 0 };
	if (drag->capabilities & MWS_CAP_CLIPBOARD_OUT)
		selection_write_types(&types, &source->mime_types, drag->capabilities);
	uint8_t actions = source->actions < 0 ? MWS_DRAG_COPY : source->actions & MWS_DRAG_ACTIONS;
	peer_send(drag->terminal,
		  &(struct mws_msg){
			  .type = MWS_DRAG_START,
			  .drag_start = {
				  .offer_id = drag->offer_id,
				  .icon_id = drag->icon.window.id,
				  .input_serial = drag->seat->windows->press.serial,
				  .actions = limit_actions(actions, mws_types_get(&types),
							   drag->capabilities & MWS_CAP_FILES_OUT),
				  .types = mws_types_get(&types),
			  } });
}

void drag_hover(struct seat *seat, struct window *window, const struct mws_msg_drag_event *place)
{
	pointer_handle(seat->wlr_seat, window,
		       &(struct mws_msg_input_event){ .kind = MWS_INPUT_MOUSE_MOVE,
						      .time_ms = place->time_ms,
						      .exact_x = place->x,
						      .exact_y = place->y });
	window_note_input(window, false);
}

void drag_drop(struct seat *seat, uint32_t time_ms)
{
	struct wlr_seat *wlr_seat = seat->wlr_seat;
	wlr_seat->pointer_state.button_count = 0;
	wlr_seat_pointer_notify_button(wlr_seat, time_ms, wlr_seat->pointer_state.grab_button,
				       WL_POINTER_BUTTON_STATE_RELEASED);
	seat->selection.is_carried = false;
}

static void take_drop(struct drag *drag, uint32_t time_ms)
{
	struct files *files = drag->seat->selection.files;
	if (!is_foreign(drag) || !mws_courier_note_drop(files->courier)) {
		drag_drop(drag->seat, time_ms);
		return;
	}
	int fd = late_drop_create(&files->late_drops, drag->seat, &drag->place);
	if (fd >= 0) {
		mws_transfers_fetch(drag->transfers, drag->offer_id, MWS_URI_LIST_TYPE, fd);
		tell(drag, MWS_DRAG_FINISHED, 0);
	}
	wlr_data_source_destroy(drag->source);
}

static void go_outside(struct drag *drag)
{
	wlr_seat_pointer_notify_clear_focus(drag->seat->wlr_seat);
	const struct wl_array *types = &drag->source->mime_types;
	wlr_data_source_accept(drag->source, 0,
			       drag->outside_action && types->size ? *(char **)types->data : NULL);
	wlr_data_source_dnd_action(drag->source, drag->outside_action);
}

static bool handle_event(struct drag *drag, const struct mws_msg_drag_event *event,
			 struct mws_fault *fault)
{
	struct wlr_seat *wlr_seat = drag->seat->wlr_seat;
	struct window *window = NULL;
	if (event->kind == MWS_DRAG_MOVE &&
	    !windows_resolve(drag->seat->windows, event->window_id, &window, fault))
		return false;
	if (event->offer_id != drag->offer_id || !wlr_seat->drag)
		return true;
	if (event->kind == MWS_DRAG_TAKE) {
		drag->seat->selection.is_carried = true;
	} else if (event->kind == MWS_DRAG_DROP) {
		take_drop(drag, event->time_ms);
	} else if (event->kind == MWS_DRAG_LEAVE && is_foreign(drag)) {
		wlr_data_source_destroy(drag->source);
	} else if (event->kind == MWS_DRAG_LEAVE) {
		go_outside(drag);
	} else if (!window || window->kind == MWS_WINDOW_CURSOR) {
		wlr_seat_pointer_notify_clear_focus(wlr_seat);
	} else {
		drag->place = *event;
		drag_hover(drag->seat, window, event);
	}
	return true;
}

/* What a program on the terminal's desktop makes of our program's drag. */
static void handle_status(struct drag *drag, const struct mws_msg_drag_status *status)
{
	struct wlr_seat *wlr_seat = drag->seat->wlr_seat;
	struct wlr_data_source *source = drag->source;
	if (status->offer_id != drag->offer_id || is_foreign(drag))
		return;
	if (status->status == MWS_DRAG_CANCELLED) {
		wlr_data_source_destroy(source);
		return;
	}
	if (status->status == MWS_DRAG_FINISHED) {
		if (drag->dropped)
			wlr_data_source_dnd_finish(source);
		return;
	}
	/* This may overtake the news that the drag has left our windows. */
	drag->outside_action = status->action;
	bool dropped = status->status == MWS_DRAG_DROPPED;
	if (!wlr_seat->drag || (wlr_seat->drag->focus && !dropped))
		return;
	go_outside(drag);
	if (!dropped)
		return;
	drag->dropped = true;
	drag->seat->selection.is_carried = false;
	wlr_data_source_dnd_drop(source);
	wlr_seat_pointer_end_grab(wlr_seat);
	pointer_leave(wlr_seat);
}

bool drag_handle(struct drag *drag, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (msg->type == MWS_DRAG_STATUS) {
		handle_status(drag, &msg->drag_status);
		return true;
	}
	/* Both start with their seat. */
	if (msg->drag_event.seat_id != drag->seat_id)
		return mws_refuse(fault, MWS_ERROR_SESSION, "no such seat in this session");
	return msg->type == MWS_DRAG_OFFER ? take_offer(drag, &msg->drag_offer, fault)
					   : handle_event(drag, &msg->drag_event, fault);
}

void drag_provide(struct drag *drag, uint32_t offer_id, const char *type, int fd)
{
	if (offer_id != drag->offer_id || is_foreign(drag) ||
	    !(drag->capabilities & MWS_CAP_CLIPBOARD_OUT))
		return;
	int copy = fcntl(fd, F_DUPFD_CLOEXEC, 0); /* a source closes what it is given */
	if (copy >= 0)
		wlr_data_source_send(drag->source, type, copy);
}

struct drag *drag_create(struct seat *seat, struct peer *terminal, struct mws_transfers *transfers,
			 const struct mws_msg_attach *terms)
{
	struct drag *drag = calloc(1, sizeof(*drag));
	if (!drag)
		return NULL;
	drag->seat = seat;
	drag->terminal = terminal;
	drag->transfers = transfers;
	drag->seat_id = terms->seat_id;
	drag->capabilities = terms->capabilities;
	drag->next_offer_id = MWS_DRAG_FIRST_ID + 1;
	hook(&seat->wlr_seat->events.start_drag, &drag->start, handle_start);
	return drag;
}

void drag_destroy(struct drag *drag)
{
	if (!drag)
		return;
	unhook(&drag->start);
	if (drag->source && (is_foreign(drag) || drag->dropped))
		wlr_data_source_destroy(drag->source);
	else if (drag->source)
		forget(drag);
	drag_icon_close(&drag->icon);
	free(drag);
}
