#include "client/mwsc/display/sdl/clipboard.h"

#include "client/mwsc/display/sdl/selection.h"
#include "protocol/transfer/transfers.h"
#include "protocol/transfer/types.h"
#include "protocol/transfer/uris.h"
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xcb/xfixes.h>

#define TEXT_TYPE "text/plain;charset=utf-8"
#define TEXT_TARGET "UTF8_STRING"

enum {
	MAX_FORMATS = 64,
	/* The X server never forgets an atom, and the session names them. */
	MAX_NEW_ATOMS = 4096,
};

/* One kind of data, by Wayland's name and by X11's. */
struct format {
	char type[256];
	xcb_atom_t target;
};

struct selection {
	struct clipboard *clipboard;
	xcb_atom_t atom;
	bool ours; /* we own it, for the session's offer of this id */
	uint32_t offer_id; /* or else it is the id under which the session knows it, or 0 */
	bool untold;
	xcb_timestamp_t since;
	uint32_t claim; /* the number of our last request to own it */
	struct format formats[MAX_FORMATS];
	size_t format_count;
};

struct clipboard {
	const struct keyboard *keyboard;
	struct display *display;
	struct selections x11;
	xcb_window_t window;
	xcb_atom_t targets, timestamp;
	uint8_t owner_event;
	int new_atoms;
	struct wl_event_source *xcb_source, *transfers_source;
	struct mws_transfers *transfers;
	uint32_t last_offer_id;
	struct selection selections[MWS_SELECTION_COUNT];
};

static xcb_atom_t intern(xcb_connection_t *xcb, const char *name, bool create)
{
	xcb_intern_atom_reply_t *reply =
		xcb_intern_atom_reply(xcb, xcb_intern_atom(xcb, !create, strlen(name), name), NULL);
	xcb_atom_t atom = reply ? reply->atom : XCB_NONE;
	free(reply);
	return atom;
}

static struct selection *find_selection(struct clipboard *clipboard, xcb_atom_t atom)
{
	for (int i = 0; i < MWS_SELECTION_COUNT; i++)
		if (clipboard->selections[i].atom == atom)
			return &clipboard->selections[i];
	return NULL;
}

/* By its type, or if that is null by its target. */
static const struct format *find_format(const struct selection *selection, const char *type,
					xcb_atom_t target)
{
	for (size_t i = 0; i < selection->format_count; i++) {
		const struct format *format = &selection->formats[i];
		if (type ? strcmp(format->type, type) == 0 : format->target == target)
			return format;
	}
	return NULL;
}

static void add_format(struct selection *selection, const char *type, xcb_atom_t target)
{
	if (!target || selection->format_count == MAX_FORMATS)
		return;
	struct format *format = &selection->formats[selection->format_count++];
	snprintf(format->type, sizeof(format->type), "%s", type);
	format->target = target;
}

/* Others, such as DELETE and MULTIPLE, are commands. */
static bool is_data(const char *name)
{
	return strchr(name, '/') || strcmp(name, TEXT_TARGET) == 0 || strcmp(name, "STRING") == 0;
}

/* The desktop's offers. */

void clipboard_offer(struct clipboard *clipboard)
{
	if (!clipboard->keyboard->window_id || !clipboard->transfers ||
	    !(clipboard->display->capabilities & MWS_CAP_CLIPBOARD_IN))
		return;
	for (uint8_t i = 0; i < MWS_SELECTION_COUNT; i++) {
		struct selection *selection = &clipboard->selections[i];
		if (!selection->untold)
			continue;
		struct mws_types types = { 0 };
		for (size_t j = 0; j < selection->format_count; j++)
			mws_types_add(&types, selection->formats[j].type);
		selection->untold = false;
		selection->offer_id = selection->format_count ? ++clipboard->last_offer_id : 0;
		input_tell(clipboard->keyboard->input,
			   (struct mws_msg){ .type = MWS_SELECTION,
					     .selection = { .selection = i,
							    .offer_id = selection->offer_id,
							    .types = mws_types_get(&types) } });
	}
}

/* Offered anew, since a program that looked before the paste was given nothing. */
static void handle_paste(void *data)
{
	struct selection *selection = data;
	if (selection->ours || !find_format(selection, MWS_URI_LIST_TYPE, XCB_NONE))
		return;
	selection->untold = true;
	clipboard_offer(selection->clipboard);
	mws_courier_allow(selection->clipboard->display->courier, selection->offer_id);
}

static void ask_for_targets(struct selection *selection)
{
	const struct clipboard *clipboard = selection->clipboard;
	selection->ours = false;
	selection->offer_id = selection->format_count = 0;
	xcb_convert_selection(clipboard->x11.xcb, clipboard->window, selection->atom,
			      clipboard->targets, selection->atom, XCB_CURRENT_TIME);
}

static void add_target(struct selection *selection, xcb_atom_t target)
{
	xcb_connection_t *xcb = selection->clipboard->x11.xcb;
	xcb_get_atom_name_reply_t *reply =
		xcb_get_atom_name_reply(xcb, xcb_get_atom_name(xcb, target), NULL);
	char name[256] = "";
	if (reply)
		snprintf(name, sizeof(name), "%.*s", xcb_get_atom_name_name_length(reply),
			 xcb_get_atom_name_name(reply));
	free(reply);
	if (is_data(name) && !find_format(selection, name, XCB_NONE))
		add_format(selection, name, target);
}

static void take_targets(struct selection *selection)
{
	struct clipboard *clipboard = selection->clipboard;
	xcb_connection_t *xcb = clipboard->x11.xcb;
	xcb_get_property_reply_t *reply = xcb_get_property_reply(
		xcb,
		xcb_get_property(xcb, true, clipboard->window, selection->atom,
				 XCB_GET_PROPERTY_TYPE_ANY, 0, 2 * MAX_FORMATS),
		NULL);
	selection->format_count = 0;
	for (uint32_t i = 0; reply && reply->format == 32 && i < reply->value_len; i++)
		add_target(selection, ((const xcb_atom_t *)xcb_get_property_value(reply))[i]);
	free(reply);
	const struct format *text = find_format(selection, TEXT_TARGET, XCB_NONE);
	if (text && !find_format(selection, TEXT_TYPE, XCB_NONE))
		add_format(selection, TEXT_TYPE, text->target);
	bool has_files = find_format(selection, MWS_URI_LIST_TYPE, XCB_NONE);
	if (selection == &clipboard->selections[MWS_SELECTION_CLIPBOARD])
		clipboard->display->paste =
			(struct display_paste){ has_files ? handle_paste : NULL, selection };
	selection->untold = true;
	clipboard_offer(clipboard);
}

static void handle_transfers_provide(void *data, uint32_t offer_id, const char *type, int fd)
{
	struct clipboard *clipboard = data;
	/* The server sees the clipboard only while the user is in one of its windows. */
	for (int i = 0; clipboard->keyboard->window_id && i < MWS_SELECTION_COUNT; i++) {
		const struct selection *selection = &clipboard->selections[i];
		const struct format *format = find_format(selection, type, XCB_NONE);
		if (!selection->ours && selection->offer_id == offer_id && format)
			selections_read(&clipboard->x11, selection->atom, format->target,
					fcntl(fd, F_DUPFD_CLOEXEC, 0));
	}
}

/* The session's offers, which we stand in for. */

static void add_type(void *data, const char *type)
{
	struct selection *selection = data;
	struct clipboard *clipboard = selection->clipboard;
	if (!is_data(type) || selection->format_count == MAX_FORMATS)
		return;
	xcb_atom_t target = intern(clipboard->x11.xcb, type, false);
	if (!target && clipboard->new_atoms < MAX_NEW_ATOMS) {
		clipboard->new_atoms++;
		target = intern(clipboard->x11.xcb, type, true);
	}
	add_format(selection, type, target);
}

static void disown(struct selection *selection)
{
	/* With our own time, it does nothing if another program has taken over meanwhile. */
	if (selection->ours)
		xcb_set_selection_owner(selection->clipboard->x11.xcb, XCB_NONE, selection->atom,
					selection->since);
}

static bool take_session_offer(struct clipboard *clipboard, const struct mws_msg_selection *offer,
			       struct mws_fault *fault)
{
	if (!(clipboard->display->capabilities & MWS_CAP_CLIPBOARD_OUT))
		return mws_refuse(fault, MWS_ERROR_POLICY,
				  "copying out of sessions is not allowed");
	struct selection *selection = &clipboard->selections[offer->selection];
	if (!offer->offer_id || !keyboard_may_copy(clipboard->keyboard)) {
		disown(selection);
		return true;
	}
	xcb_connection_t *xcb = clipboard->x11.xcb;
	selection->ours = true;
	selection->untold = false;
	selection->offer_id = offer->offer_id;
	selection->format_count = 0;
	mws_types_each(offer->types, add_type, selection);
	if (find_format(selection, TEXT_TYPE, XCB_NONE) &&
	    !find_format(selection, TEXT_TARGET, XCB_NONE))
		add_format(selection, TEXT_TYPE, intern(xcb, TEXT_TARGET, true));
	selection->claim =
		xcb_set_selection_owner(xcb, clipboard->window, selection->atom, XCB_CURRENT_TIME)
			.sequence;
	return true;
}

static void handle_request(struct clipboard *clipboard, xcb_selection_request_event_t *request)
{
	const struct selection *selection = find_selection(clipboard, request->selection);
	xcb_connection_t *xcb = clipboard->x11.xcb;
	if (!request->property)
		request->property = request->target;
	const struct format *format;
	int ends[2];
	xcb_atom_t answer = selection && selection->ours ? request->property : XCB_NONE;
	if (answer && request->target == clipboard->targets) {
		xcb_atom_t targets[2 + MAX_FORMATS] = { clipboard->targets, clipboard->timestamp };
		for (size_t i = 0; i < selection->format_count; i++)
			targets[2 + i] = selection->formats[i].target;
		xcb_change_property(xcb, XCB_PROP_MODE_REPLACE, request->requestor, answer,
				    XCB_ATOM_ATOM, 32, 2 + selection->format_count, targets);
	} else if (answer && request->target == clipboard->timestamp) {
		xcb_change_property(xcb, XCB_PROP_MODE_REPLACE, request->requestor, answer,
				    XCB_ATOM_INTEGER, 32, 1, &selection->since);
	} else if (answer && (format = find_format(selection, NULL, request->target)) &&
		   clipboard->transfers && pipe2(ends, O_CLOEXEC) == 0) {
		mws_transfers_fetch(clipboard->transfers, selection->offer_id, format->type,
				    ends[1]);
		selections_write(&clipboard->x11, request, ends[0]);
		return;
	} else {
		answer = XCB_NONE;
	}
	selections_answer(&clipboard->x11, request, answer);
}

static void handle_new_owner(struct clipboard *clipboard, const xcb_generic_event_t *event)
{
	const xcb_xfixes_selection_notify_event_t *news = (const void *)event;
	struct selection *selection = find_selection(clipboard, news->selection);
	/* News from before our last claim is out of date. */
	if (!selection ||
	    (selection->ours && (int32_t)(event->full_sequence - selection->claim) < 0))
		return;
	selection->since = news->selection_timestamp;
	if (news->owner != clipboard->window)
		ask_for_targets(selection);
}

static void handle_event(struct clipboard *clipboard, xcb_generic_event_t *event)
{
	uint8_t type = event->response_type & 0x7f;
	const xcb_selection_notify_event_t *answer = (const void *)event;
	if (type == clipboard->owner_event) {
		handle_new_owner(clipboard, event);
	} else if (type == XCB_SELECTION_REQUEST) {
		handle_request(clipboard, (void *)event);
	} else if (type == XCB_SELECTION_NOTIFY && answer->requestor == clipboard->window) {
		struct selection *selection = find_selection(clipboard, answer->selection);
		if (selection && !selection->ours)
			take_targets(selection);
	} else {
		selections_handle(&clipboard->x11, event);
	}
}

static int handle_xcb(int fd, uint32_t mask, void *data)
{
	struct clipboard *clipboard = data;
	for (xcb_generic_event_t *event; (event = xcb_poll_for_event(clipboard->x11.xcb));
	     free(event))
		handle_event(clipboard, event);
	if (xcb_connection_has_error(clipboard->x11.xcb))
		display_finish(clipboard->display, &(struct mws_error){ "lost the X11 display" });
	return 0;
}

int clipboard_prepare(struct clipboard *clipboard)
{
	/* Flushing, and waiting for a reply, read events too. */
	xcb_connection_t *xcb = clipboard->x11.xcb;
	for (xcb_generic_event_t *event;
	     xcb_flush(xcb) > 0 && (event = xcb_poll_for_queued_event(xcb)); free(event))
		handle_event(clipboard, event);
	return wl_event_loop_get_fd(clipboard->x11.loop);
}

void clipboard_dispatch(struct clipboard *clipboard)
{
	wl_event_loop_dispatch(clipboard->x11.loop, 0);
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

static int handle_transfers_fd(int fd, uint32_t mask, void *data)
{
	mws_transfers_dispatch(data);
	return 0;
}

static void drop_transfers(struct clipboard *clipboard)
{
	if (clipboard->transfers_source)
		wl_event_source_remove(clipboard->transfers_source);
	clipboard->transfers_source = NULL;
	mws_transfers_destroy(clipboard->transfers);
}

void clipboard_attach(struct clipboard *clipboard)
{
	drop_transfers(clipboard);
	struct mws_transfers *transfers = mws_transfers_create(&transfers_listener, clipboard);
	clipboard->transfers = transfers;
	mws_transfers_set_courier(transfers, clipboard->display->courier);
	if (transfers)
		clipboard->transfers_source =
			wl_event_loop_add_fd(clipboard->x11.loop, mws_transfers_get_fd(transfers),
					     WL_EVENT_READABLE, handle_transfers_fd, transfers);
	for (int i = 0; i < MWS_SELECTION_COUNT; i++) {
		struct selection *selection = &clipboard->selections[i];
		disown(selection);
		selection->untold = !selection->ours && selection->format_count;
	}
	clipboard_offer(clipboard);
}

static bool connect_x11(struct clipboard *clipboard)
{
	struct selections *x11 = &clipboard->x11;
	xcb_connection_t *xcb = x11->xcb = xcb_connect(NULL, NULL);
	const xcb_query_extension_reply_t *fixes = xcb_get_extension_data(xcb, &xcb_xfixes_id);
	if (!fixes || !fixes->present || !(x11->loop = wl_event_loop_create()))
		return false;
	xcb_discard_reply(xcb, xcb_xfixes_query_version(xcb, 1, 0).sequence);
	x11->root = xcb_setup_roots_iterator(xcb_get_setup(xcb)).data->root;
	x11->incr = intern(xcb, "INCR", true);
	clipboard->owner_event = fixes->first_event + XCB_XFIXES_SELECTION_NOTIFY;
	clipboard->targets = intern(xcb, "TARGETS", true);
	clipboard->timestamp = intern(xcb, "TIMESTAMP", true);
	clipboard->window = selections_create_window(x11);
	clipboard->selections[MWS_SELECTION_CLIPBOARD].atom = intern(xcb, "CLIPBOARD", true);
	clipboard->selections[MWS_SELECTION_PRIMARY].atom = XCB_ATOM_PRIMARY;
	for (int i = 0; i < MWS_SELECTION_COUNT; i++) {
		struct selection *selection = &clipboard->selections[i];
		selection->clipboard = clipboard;
		xcb_xfixes_select_selection_input(
			xcb, clipboard->window, selection->atom,
			XCB_XFIXES_SELECTION_EVENT_MASK_SET_SELECTION_OWNER |
				XCB_XFIXES_SELECTION_EVENT_MASK_SELECTION_WINDOW_DESTROY |
				XCB_XFIXES_SELECTION_EVENT_MASK_SELECTION_CLIENT_CLOSE);
		ask_for_targets(selection);
	}
	clipboard->xcb_source = wl_event_loop_add_fd(x11->loop, xcb_get_file_descriptor(xcb),
						     WL_EVENT_READABLE, handle_xcb, clipboard);
	return clipboard->xcb_source;
}

struct clipboard *clipboard_create(const struct keyboard *keyboard, struct mws_error *error)
{
	struct clipboard *clipboard = calloc(1, sizeof(*clipboard));
	if (clipboard) {
		clipboard->keyboard = keyboard;
		clipboard->display = keyboard->input->display;
		wl_list_init(&clipboard->x11.transfers);
		if (connect_x11(clipboard))
			return clipboard;
	}
	clipboard_destroy(clipboard);
	mws_fail(error, "cannot watch X11's clipboard, which takes the XFIXES extension");
	return NULL;
}

void clipboard_destroy(struct clipboard *clipboard)
{
	if (!clipboard)
		return;
	selections_finish(&clipboard->x11);
	drop_transfers(clipboard);
	if (clipboard->xcb_source)
		wl_event_source_remove(clipboard->xcb_source);
	if (clipboard->x11.loop)
		wl_event_loop_destroy(clipboard->x11.loop);
	xcb_flush(clipboard->x11.xcb);
	xcb_disconnect(clipboard->x11.xcb);
	free(clipboard);
}
