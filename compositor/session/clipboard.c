#include "compositor/session/clipboard.h"

#include "compositor/session/drag.h"
#include "compositor/session/files.h"
#include "compositor/session/hook.h"
#include "protocol/transfer/transfers.h"
#include "protocol/transfer/types.h"
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>
#include <wlr/types/wlr_data_device.h>
#include <wlr/types/wlr_primary_selection.h>

/* Stands in for the terminal's offer, as whichever of wlroots' two kinds of source. */
struct proxy {
	union {
		struct wlr_data_source data;
		struct wlr_primary_selection_source primary;
	};
	struct clipboard *clipboard;
	enum MwsSelection selection;
	uint32_t offer_id;
};

struct clipboard {
	const struct windows *windows;
	struct wlr_seat *wlr_seat;
	struct peer *terminal;
	struct mws_msg_attach terms;
	struct mws_transfers *transfers;
	struct wl_event_source *source;
	struct drag *drag;

	/* By MwsSelection: the terminal's offer, or else the id of a program's, or neither. */
	struct proxy *proxies[MWS_SELECTION_COUNT];
	uint32_t offered[MWS_SELECTION_COUNT];
	uint32_t last_offer_id;

	struct wl_listener set_clipboard;
	struct wl_listener set_primary;
	struct wl_listener late_files;
};

static void proxy_destroy(struct proxy *proxy)
{
	struct proxy **slot = &proxy->clipboard->proxies[proxy->selection];
	if (*slot == proxy)
		*slot = NULL;
	free(proxy);
}

/* A guest may be typing through the owner's seat, and must not reach the owner's terminal. */
static bool is_guests_turn(const struct clipboard *clipboard)
{
	return clipboard->windows->press.by_guest;
}

static void proxy_send(const struct proxy *proxy, const char *type, int fd)
{
	if (is_guests_turn(proxy->clipboard))
		close(fd);
	else
		mws_transfers_fetch(proxy->clipboard->transfers, proxy->offer_id, type, fd);
}

static void send_data_source(struct wlr_data_source *source, const char *type, int fd)
{
	proxy_send((struct proxy *)source, type, fd);
}

static void destroy_data_source(struct wlr_data_source *source)
{
	proxy_destroy((struct proxy *)source);
}

static void send_primary_source(struct wlr_primary_selection_source *source, const char *type,
				int fd)
{
	proxy_send((struct proxy *)source, type, fd);
}

static void destroy_primary_source(struct wlr_primary_selection_source *source)
{
	proxy_destroy((struct proxy *)source);
}

static const struct wlr_data_source_impl data_impl = {
	.send = send_data_source,
	.destroy = destroy_data_source,
};

static const struct wlr_primary_selection_source_impl primary_impl = {
	.send = send_primary_source,
	.destroy = destroy_primary_source,
};

/* proxy may be null. */
static void install(struct clipboard *clipboard, enum MwsSelection selection, struct proxy *proxy)
{
	struct wlr_seat *seat = clipboard->wlr_seat;
	clipboard->proxies[selection] = proxy;
	clipboard->offered[selection] = 0;
	/* With a new serial, wlroots would refuse a copy that a slow program has yet to make. */
	if (selection == MWS_SELECTION_CLIPBOARD)
		wlr_seat_set_selection(seat, proxy ? &proxy->data : NULL, seat->selection_serial);
	else
		wlr_seat_set_primary_selection(seat, proxy ? &proxy->primary : NULL,
					       seat->primary_selection_serial);
}

static bool take_offer(struct clipboard *clipboard, const struct mws_msg_selection *offer,
		       struct mws_fault *fault)
{
	if (offer->seat_id != clipboard->terms.seat_id)
		return mws_refuse(fault, MWS_ERROR_SESSION, "no such seat in this session");
	if (!(clipboard->terms.capabilities & MWS_CAP_CLIPBOARD_IN))
		return mws_refuse(fault, MWS_ERROR_POLICY, "pasting into sessions is not allowed");
	/* A desktop repeats its offer at each change of focus, which must not undo a fresh copy. */
	uint32_t own_id = clipboard->offered[offer->selection];
	if (own_id && offer->heard_id != own_id)
		return true;
	if (!offer->offer_id) {
		if (clipboard->proxies[offer->selection])
			install(clipboard, offer->selection, NULL);
		return true;
	}
	struct proxy *proxy = calloc(1, sizeof(*proxy));
	if (!proxy)
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "out of memory");
	proxy->clipboard = clipboard;
	proxy->selection = offer->selection;
	proxy->offer_id = offer->offer_id;
	if (offer->selection == MWS_SELECTION_CLIPBOARD) {
		wlr_data_source_init(&proxy->data, &data_impl);
		selection_read_types(&proxy->data.mime_types, offer->types,
				     clipboard->terms.capabilities);
	} else {
		wlr_primary_selection_source_init(&proxy->primary, &primary_impl);
		selection_read_types(&proxy->primary.mime_types, offer->types,
				     clipboard->terms.capabilities);
	}
	install(clipboard, offer->selection, proxy);
	return true;
}

/* A program remembers that it got nothing, until the offer is made anew. */
static void handle_late_files(struct wl_listener *listener, void *data)
{
	struct clipboard *clipboard = wl_container_of(listener, clipboard, late_files);
	const struct proxy *proxy = clipboard->proxies[MWS_SELECTION_CLIPBOARD];
	if (!proxy || proxy->offer_id != *(const uint32_t *)data)
		return;
	struct mws_types types = { 0 };
	selection_write_types(&types, &proxy->data.mime_types, 0);
	struct mws_fault fault;
	take_offer(clipboard,
		   &(struct mws_msg_selection){ .seat_id = clipboard->terms.seat_id,
						.selection = MWS_SELECTION_CLIPBOARD,
						.offer_id = proxy->offer_id,
						.types = mws_types_get(&types) },
		   &fault);
}

/* types is null if the selection is empty now. */
static void note_change(struct clipboard *clipboard, enum MwsSelection selection,
			const struct wl_array *types)
{
	if (is_guests_turn(clipboard))
		types = NULL;
	if (clipboard->proxies[selection] || (!types && !clipboard->offered[selection]) ||
	    !(clipboard->terms.capabilities & MWS_CAP_CLIPBOARD_OUT))
		return;
	struct mws_types list = { 0 };
	if (types)
		selection_write_types(&list, types, clipboard->terms.capabilities);
	clipboard->offered[selection] = types ? ++clipboard->last_offer_id : 0;
	peer_send(clipboard->terminal,
		  &(struct mws_msg){ .type = MWS_SELECTION,
				     .selection = { .seat_id = clipboard->terms.seat_id,
						    .selection = selection,
						    .offer_id = clipboard->offered[selection],
						    .types = mws_types_get(&list) } });
}

static void handle_set_clipboard(struct wl_listener *listener, void *data)
{
	struct clipboard *clipboard = wl_container_of(listener, clipboard, set_clipboard);
	const struct wlr_data_source *source = clipboard->wlr_seat->selection_source;
	note_change(clipboard, MWS_SELECTION_CLIPBOARD, source ? &source->mime_types : NULL);
}

static void handle_set_primary(struct wl_listener *listener, void *data)
{
	struct clipboard *clipboard = wl_container_of(listener, clipboard, set_primary);
	const struct wlr_primary_selection_source *source =
		clipboard->wlr_seat->primary_selection_source;
	note_change(clipboard, MWS_SELECTION_PRIMARY, source ? &source->mime_types : NULL);
}

static void handle_transfers_send(void *data, const struct mws_msg *msg)
{
	struct clipboard *clipboard = data;
	peer_send(clipboard->terminal, msg);
}

static void handle_transfers_provide(void *data, uint32_t offer_id, const char *type, int fd)
{
	struct clipboard *clipboard = data;
	struct wlr_seat *seat = clipboard->wlr_seat;
	drag_provide(clipboard->drag, offer_id, type, fd);
	bool is_primary = offer_id == clipboard->offered[MWS_SELECTION_PRIMARY];
	if (!is_primary && offer_id != clipboard->offered[MWS_SELECTION_CLIPBOARD])
		return;
	int copy = fcntl(fd, F_DUPFD_CLOEXEC, 0); /* a source closes what it is given */
	if (copy >= 0 && is_primary)
		wlr_primary_selection_source_send(seat->primary_selection_source, type, copy);
	else if (copy >= 0)
		wlr_data_source_send(seat->selection_source, type, copy);
}

static const struct mws_transfers_listener transfers_listener = {
	.send = handle_transfers_send,
	.provide = handle_transfers_provide,
};

static int handle_transfers_ready(int fd, uint32_t mask, void *data)
{
	mws_transfers_dispatch(data);
	return 0;
}

bool clipboard_handle(struct clipboard *clipboard, const struct mws_msg *msg,
		      struct mws_fault *fault)
{
	if (msg->type == MWS_SELECTION)
		return take_offer(clipboard, &msg->selection, fault);
	return mws_is_transfer_message(msg) ? mws_transfers_handle(clipboard->transfers, msg, fault)
					    : drag_handle(clipboard->drag, msg, fault);
}

struct clipboard *clipboard_create(struct seat *seat, struct peer *terminal,
				   const struct mws_msg_attach *terms)
{
	struct clipboard *clipboard = calloc(1, sizeof(*clipboard));
	if (!clipboard)
		return NULL;
	struct wlr_seat *wlr_seat = clipboard->wlr_seat = seat->wlr_seat;
	clipboard->windows = seat->windows;
	clipboard->terminal = terminal;
	clipboard->terms = *terms;
	hook(&wlr_seat->events.set_selection, &clipboard->set_clipboard, handle_set_clipboard);
	hook(&wlr_seat->events.set_primary_selection, &clipboard->set_primary, handle_set_primary);
	struct files *files = seat->selection.files;
	hook(&files->events.late, &clipboard->late_files, handle_late_files);
	clipboard->transfers = mws_transfers_create(&transfers_listener, clipboard);
	mws_transfers_set_courier(clipboard->transfers, files->courier);
	if (clipboard->transfers)
		clipboard->source = wl_event_loop_add_fd(
			wl_display_get_event_loop(wlr_seat->display),
			mws_transfers_get_fd(clipboard->transfers), WL_EVENT_READABLE,
			handle_transfers_ready, clipboard->transfers);
	if (clipboard->source)
		clipboard->drag = drag_create(seat, terminal, clipboard->transfers, terms);
	if (clipboard->drag)
		return clipboard;
	clipboard_destroy(clipboard);
	return NULL;
}

void clipboard_destroy(struct clipboard *clipboard)
{
	if (!clipboard)
		return;
	unhook(&clipboard->set_clipboard);
	unhook(&clipboard->set_primary);
	unhook(&clipboard->late_files);
	for (int selection = 0; selection < MWS_SELECTION_COUNT; selection++)
		if (clipboard->proxies[selection])
			install(clipboard, selection, NULL);
	drag_destroy(clipboard->drag);
	source_clear(&clipboard->source);
	mws_transfers_destroy(clipboard->transfers);
	free(clipboard);
}
