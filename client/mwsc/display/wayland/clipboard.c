#include "client/mwsc/display/wayland/clipboard.h"

#include "client/mwsc/display/wayland/offer.h"
#include "protocol/transfer/uris.h"
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_primary(const struct clipboard_selection *selection)
{
	return selection == &selection->clipboard->selections[MWS_SELECTION_PRIMARY];
}

static bool allows(const struct clipboard *clipboard, enum MwsCapability way)
{
	return clipboard->transfers && clipboard->display->capabilities & way;
}

/* The desktop's offers. */

static void handle_type(void *data, struct wl_data_offer *offer, const char *type)
{
	struct offer_notes *notes = data;
	if (notes)
		mws_types_add(&notes->types, type);
}

static void handle_primary_type(void *data, struct zwp_primary_selection_offer_v1 *offer,
				const char *type)
{
	handle_type(data, NULL, type);
}

static void handle_source_actions(void *data, struct wl_data_offer *offer, uint32_t actions)
{
	struct offer_notes *notes = data;
	if (notes)
		notes->source_actions = actions;
}

static void handle_action(void *data, struct wl_data_offer *offer, uint32_t action)
{
	struct offer_notes *notes = data;
	if (notes)
		notes->action = action;
}

static const struct wl_data_offer_listener offer_listener = {
	.offer = handle_type,
	.source_actions = handle_source_actions,
	.action = handle_action,
};

static const struct zwp_primary_selection_offer_v1_listener primary_offer_listener = {
	.offer = handle_primary_type,
};

static void drop_offer(struct clipboard_selection *selection)
{
	if (!selection->offer)
		return;
	free(wl_proxy_get_user_data(selection->offer));
	if (is_primary(selection))
		zwp_primary_selection_offer_v1_destroy((void *)selection->offer);
	else
		wl_data_offer_destroy((void *)selection->offer);
	selection->offer = NULL;
}

static void tell_offer(struct clipboard_selection *selection);

/* Offered anew, since a program that looked before the paste was given nothing. */
static void handle_paste(void *data)
{
	struct clipboard_selection *selection = data;
	tell_offer(selection);
	mws_courier_allow(selection->clipboard->display->courier, selection->offer_id);
}

/* A list that a clipboard manager has kept of our own source names what the server chose. */
static void watch_for_paste(struct clipboard_selection *selection, const struct mws_types *types)
{
	const struct clipboard *clipboard = selection->clipboard;
	bool has_files = types && mws_types_contain(mws_types_get(types), MWS_URI_LIST_TYPE) &&
		!mws_types_contain(mws_types_get(types), clipboard->mark);
	if (!is_primary(selection))
		clipboard->display->paste =
			(struct display_paste){ has_files ? handle_paste : NULL, selection };
}

static void tell_offer(struct clipboard_selection *selection)
{
	static const struct mws_types none;
	struct clipboard *clipboard = selection->clipboard;
	const struct offer_notes *notes =
		selection->offer ? wl_proxy_get_user_data(selection->offer) : NULL;
	const struct mws_types *types = notes ? &notes->types : NULL;
	bool had_offer = selection->offer_id;
	selection->offer_id = 0;
	watch_for_paste(selection, types);
	if (!allows(clipboard, MWS_CAP_CLIPBOARD_IN) || (!types && !had_offer) ||
	    selection->claim ||
	    (types && selection->source &&
	     mws_types_contain(mws_types_get(types), clipboard->mark)))
		return;
	selection->offer_id = types ? ++clipboard->last_offer_id : 0;
	display_send(clipboard->display,
		     &(struct mws_msg){
			     .type = MWS_SELECTION,
			     .selection = { .seat_id = clipboard->display->seat_id,
					    .selection = selection - clipboard->selections,
					    .offer_id = selection->offer_id,
					    .types = mws_types_get(types ? types : &none) } });
}

static void take_offer(struct clipboard_selection *selection, void *offer)
{
	drop_offer(selection);
	selection->offer = offer;
	tell_offer(selection);
}

static void handle_data_offer(void *data, struct wl_data_device *device,
			      struct wl_data_offer *offer)
{
	wl_data_offer_add_listener(offer, &offer_listener, calloc(1, sizeof(struct offer_notes)));
}

static void handle_selection(void *data, struct wl_data_device *device, struct wl_data_offer *offer)
{
	struct clipboard *clipboard = data;
	take_offer(&clipboard->selections[MWS_SELECTION_CLIPBOARD], offer);
}

static void handle_drag_enter(void *data, struct wl_data_device *device, uint32_t serial,
			      struct wl_surface *surface, wl_fixed_t x, wl_fixed_t y,
			      struct wl_data_offer *offer)
{
	struct clipboard *clipboard = data;
	drag_enter(&clipboard->drag, offer, serial, surface);
	drag_move(&clipboard->drag, clipboard->seat->pointer.time_ms, x, y);
}

static void handle_drag_motion(void *data, struct wl_data_device *device, uint32_t time_ms,
			       wl_fixed_t x, wl_fixed_t y)
{
	drag_move(&((struct clipboard *)data)->drag, time_ms, x, y);
}

static void handle_drag_leave(void *data, struct wl_data_device *device)
{
	drag_leave(&((struct clipboard *)data)->drag);
}

static void handle_drag_drop(void *data, struct wl_data_device *device)
{
	drag_drop(&((struct clipboard *)data)->drag);
}

static const struct wl_data_device_listener device_listener = {
	.data_offer = handle_data_offer,
	.enter = handle_drag_enter,
	.leave = handle_drag_leave,
	.motion = handle_drag_motion,
	.drop = handle_drag_drop,
	.selection = handle_selection,
};

static void handle_primary_offer(void *data, struct zwp_primary_selection_device_v1 *device,
				 struct zwp_primary_selection_offer_v1 *offer)
{
	zwp_primary_selection_offer_v1_add_listener(offer, &primary_offer_listener,
						    calloc(1, sizeof(struct offer_notes)));
}

static void handle_primary_selection(void *data, struct zwp_primary_selection_device_v1 *device,
				     struct zwp_primary_selection_offer_v1 *offer)
{
	take_offer(data, offer);
}

static const struct zwp_primary_selection_device_v1_listener primary_device_listener = {
	.data_offer = handle_primary_offer,
	.selection = handle_primary_selection,
};

static void handle_transfers_provide(void *data, uint32_t offer_id, const char *type, int fd)
{
	const struct clipboard *clipboard = data;
	drag_provide(&clipboard->drag, offer_id, type, fd);
	/* The server sees the clipboard only while the user is in one of its windows. */
	if (!clipboard->seat->keyboard.window_id)
		return;
	for (int i = 0; i < MWS_SELECTION_COUNT; i++) {
		const struct clipboard_selection *selection = &clipboard->selections[i];
		if (selection->offer_id != offer_id)
			continue;
		if (is_primary(selection))
			zwp_primary_selection_offer_v1_receive((void *)selection->offer, type, fd);
		else
			wl_data_offer_receive((void *)selection->offer, type, fd);
	}
}

/* The session's offers, as sources on the desktop. */

static void handle_claimed(void *data, struct wl_callback *callback, uint32_t serial)
{
	struct clipboard_selection *selection = data;
	wl_callback_destroy(callback);
	selection->claim = NULL;
}

static const struct wl_callback_listener claim_listener = { handle_claimed };

static void drop_source(struct clipboard_selection *selection)
{
	if (selection->claim)
		handle_claimed(selection, selection->claim, 0);
	if (selection->source && is_primary(selection))
		zwp_primary_selection_source_v1_destroy((void *)selection->source);
	else if (selection->source)
		wl_data_source_destroy((void *)selection->source);
	selection->source = NULL;
}

static void handle_send(void *data, struct wl_data_source *source, const char *type, int32_t fd)
{
	const struct clipboard_selection *selection = data;
	if (strcmp(type, selection->clipboard->mark) == 0)
		close(fd);
	else
		mws_transfers_fetch(selection->clipboard->transfers, selection->source_id, type,
				    fd);
}

static void handle_cancelled(void *data, struct wl_data_source *source)
{
	drop_source(data);
}

static void handle_target(void *data, struct wl_data_source *source, const char *type)
{
}

/* Its other events are only for drags. */
static const struct wl_data_source_listener source_listener = {
	.target = handle_target,
	.send = handle_send,
	.cancelled = handle_cancelled,
};

static void handle_primary_send(void *data, struct zwp_primary_selection_source_v1 *source,
				const char *type, int32_t fd)
{
	handle_send(data, NULL, type, fd);
}

static void handle_primary_cancelled(void *data, struct zwp_primary_selection_source_v1 *source)
{
	drop_source(data);
}

static const struct zwp_primary_selection_source_v1_listener primary_source_listener = {
	.send = handle_primary_send,
	.cancelled = handle_primary_cancelled,
};

static void offer_type(void *data, const char *type)
{
	const struct clipboard_selection *selection = data;
	if (is_primary(selection))
		zwp_primary_selection_source_v1_offer((void *)selection->source, type);
	else
		wl_data_source_offer((void *)selection->source, type);
}

static void create_source(struct clipboard_selection *selection, struct mws_bytes types)
{
	const struct clipboard *clipboard = selection->clipboard;
	const struct globals *globals = clipboard->globals;
	bool primary = is_primary(selection);
	if (primary ? !clipboard->primary_device : !clipboard->data_device)
		return;
	void *source = selection->source = primary
		? (void *)zwp_primary_selection_device_manager_v1_create_source(
			  globals->primary_devices)
		: (void *)wl_data_device_manager_create_data_source(globals->data_devices);
	watch_for_paste(selection, NULL);
	offer_type(selection, clipboard->mark);
	mws_types_each(types, offer_type, selection);
	uint32_t serial = clipboard->seat->input.last_wl_serial;
	if (primary) {
		zwp_primary_selection_source_v1_add_listener(source, &primary_source_listener,
							     selection);
		zwp_primary_selection_device_v1_set_selection(clipboard->primary_device, source,
							      serial);
	} else {
		wl_data_source_add_listener(source, &source_listener, selection);
		wl_data_device_set_selection(clipboard->data_device, source, serial);
	}
	selection->claim = wl_display_sync(globals->display);
	wl_callback_add_listener(selection->claim, &claim_listener, selection);
}

static bool take_session_offer(struct clipboard *clipboard, const struct mws_msg_selection *offer,
			       struct mws_fault *fault)
{
	if (!allows(clipboard, MWS_CAP_CLIPBOARD_OUT))
		return mws_refuse(fault, MWS_ERROR_POLICY,
				  "copying out of sessions is not allowed");
	struct clipboard_selection *selection = &clipboard->selections[offer->selection];
	drop_source(selection);
	selection->source_id = offer->offer_id;
	if (offer->offer_id && keyboard_may_copy(&clipboard->seat->keyboard))
		create_source(selection, offer->types);
	return true;
}

bool clipboard_handle(struct clipboard *clipboard, const struct mws_msg *msg,
		      struct mws_fault *fault)
{
	if (msg->type == MWS_SELECTION)
		return take_session_offer(clipboard, &msg->selection, fault);
	return clipboard->transfers ? mws_transfers_handle(clipboard->transfers, msg, fault)
				    : mws_msg_unsupported(msg, fault);
}

static void handle_transfers_send(void *data, const struct mws_msg *msg)
{
	struct clipboard *clipboard = data;
	display_send(clipboard->display, msg);
}

static const struct mws_transfers_listener transfers_listener = {
	.send = handle_transfers_send,
	.provide = handle_transfers_provide,
};

void clipboard_attach(struct clipboard *clipboard)
{
	drag_reset(&clipboard->drag);
	mws_transfers_destroy(clipboard->transfers);
	clipboard->transfers = mws_transfers_create(&transfers_listener, clipboard);
	mws_transfers_set_courier(clipboard->transfers, clipboard->display->courier);
	for (int i = 0; i < MWS_SELECTION_COUNT; i++) {
		struct clipboard_selection *selection = &clipboard->selections[i];
		if (selection->source)
			drop_offer(selection);
		drop_source(selection);
		tell_offer(selection);
	}
}

struct pollfd clipboard_prepare(struct clipboard *clipboard)
{
	const struct globals *globals = clipboard->globals;
	struct wl_seat *seat = clipboard->seat->wl_seat;
	if (seat && globals->data_devices && !clipboard->data_device) {
		clipboard->data_device =
			wl_data_device_manager_get_data_device(globals->data_devices, seat);
		wl_data_device_add_listener(clipboard->data_device, &device_listener, clipboard);
	}
	if (seat && globals->primary_devices && !clipboard->primary_device) {
		clipboard->primary_device = zwp_primary_selection_device_manager_v1_get_device(
			globals->primary_devices, seat);
		zwp_primary_selection_device_v1_add_listener(
			clipboard->primary_device, &primary_device_listener,
			&clipboard->selections[MWS_SELECTION_PRIMARY]);
	}
	return (struct pollfd){
		.fd = clipboard->transfers ? mws_transfers_get_fd(clipboard->transfers) : -1,
		.events = POLLIN,
	};
}

void clipboard_dispatch(struct clipboard *clipboard, const struct pollfd *fd)
{
	if (fd->revents && clipboard->transfers)
		mws_transfers_dispatch(clipboard->transfers);
}

void clipboard_init(struct clipboard *clipboard, struct desktop *desktop)
{
	*clipboard = (struct clipboard){ .display = desktop->display,
					 .globals = desktop->globals,
					 .seat = desktop->seat };
	drag_init(&clipboard->drag, desktop, clipboard);
	snprintf(clipboard->mark, sizeof(clipboard->mark), "application/x-mws-%08" PRIx32,
		 arc4random());
	for (int i = 0; i < MWS_SELECTION_COUNT; i++)
		clipboard->selections[i].clipboard = clipboard;
}

void clipboard_finish(struct clipboard *clipboard)
{
	for (int i = 0; i < MWS_SELECTION_COUNT; i++) {
		drop_offer(&clipboard->selections[i]);
		drop_source(&clipboard->selections[i]);
	}
	drag_reset(&clipboard->drag);
	if (clipboard->data_device)
		wl_data_device_destroy(clipboard->data_device);
	if (clipboard->primary_device)
		zwp_primary_selection_device_v1_destroy(clipboard->primary_device);
	mws_transfers_destroy(clipboard->transfers);
}
