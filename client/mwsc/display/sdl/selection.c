#include "client/mwsc/display/sdl/selection.h"

#include <errno.h>
#include <fcntl.h>
#include <mws_protocol.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
	/* It fits one request to any X server. */
	PIECE_SIZE = 128 << 10,
	/* Any atom will do for a property of our own window. */
	INBOX = XCB_ATOM_CUT_BUFFER0,
};

struct transfer {
	struct wl_list link;
	struct selections *selections;
	int fd;
	struct wl_event_source *source; /* only while we wait for fd */
	bool reading; /* from X11 */
	bool incremental;
	/* Where the data passes: a property of the window of whoever pastes. */
	xcb_window_t window;
	xcb_atom_t property;

	xcb_selection_request_event_t request; /* when writing */
	bool more; /* when reading: the property holds the next piece already */
	uint32_t offset; /* of the next piece in the property */
	size_t size, done;
	uint8_t piece[PIECE_SIZE];
};

xcb_window_t selections_create_window(const struct selections *selections)
{
	xcb_window_t window = xcb_generate_id(selections->xcb);
	xcb_create_window(selections->xcb, 0, window, selections->root, 0, 0, 1, 1, 0,
			  XCB_WINDOW_CLASS_INPUT_ONLY, XCB_COPY_FROM_PARENT, XCB_CW_EVENT_MASK,
			  &(uint32_t){ XCB_EVENT_MASK_PROPERTY_CHANGE });
	return window;
}

void selections_answer(const struct selections *selections,
		       const xcb_selection_request_event_t *request, xcb_atom_t property)
{
	/* xcb sends 32 bytes, whatever the event. */
	union {
		char bytes[32];
		xcb_selection_notify_event_t event;
	} answer = { 0 };
	answer.event.response_type = XCB_SELECTION_NOTIFY;
	answer.event.time = request->time;
	answer.event.requestor = request->requestor;
	answer.event.selection = request->selection;
	answer.event.target = request->target;
	answer.event.property = property;
	xcb_send_event(selections->xcb, false, request->requestor, 0, answer.bytes);
}

static void stop_waiting(struct transfer *transfer)
{
	if (transfer->source)
		wl_event_source_remove(transfer->source);
	transfer->source = NULL;
}

static void destroy(struct transfer *transfer)
{
	stop_waiting(transfer);
	if (transfer->reading)
		xcb_destroy_window(transfer->selections->xcb, transfer->window);
	close(transfer->fd);
	wl_list_remove(&transfer->link);
	free(transfer);
}

static void put(const struct transfer *transfer, xcb_atom_t type, uint8_t bits, size_t count,
		const void *data)
{
	xcb_change_property(transfer->selections->xcb, XCB_PROP_MODE_REPLACE, transfer->window,
			    transfer->property, type, bits, count, data);
}

/* Whoever is pasting must not wait for ever. */
static void give_up(struct transfer *transfer)
{
	if (!transfer->reading && transfer->incremental)
		put(transfer, transfer->request.target, 8, 0, NULL);
	else if (!transfer->reading)
		selections_answer(transfer->selections, &transfer->request, XCB_NONE);
	destroy(transfer);
}

static int handle_fd(int fd, uint32_t mask, void *data);

static void wait_for_fd(struct transfer *transfer)
{
	if (!transfer->source)
		transfer->source = wl_event_loop_add_fd(transfer->selections->loop, transfer->fd,
							transfer->reading ? WL_EVENT_WRITABLE
									  : WL_EVENT_READABLE,
							handle_fd, transfer);
	if (!transfer->source)
		give_up(transfer);
}

/* Reading. The server deletes the property with its last piece, which asks the owner for more. */

static void take_piece(struct transfer *transfer)
{
	xcb_connection_t *xcb = transfer->selections->xcb;
	xcb_get_property_reply_t *reply = xcb_get_property_reply(
		xcb,
		xcb_get_property(xcb, true, transfer->window, transfer->property,
				 XCB_GET_PROPERTY_TYPE_ANY, transfer->offset / 4, PIECE_SIZE / 4),
		NULL);
	int size = reply ? xcb_get_property_value_length(reply) : 0;
	if (reply && reply->type == transfer->selections->incr) {
		transfer->incremental = true;
	} else if (size <= 0 || size > PIECE_SIZE) {
		destroy(transfer);
	} else {
		memcpy(transfer->piece, xcb_get_property_value(reply), size);
		transfer->size = size;
		transfer->done = 0;
		transfer->offset = reply->bytes_after ? transfer->offset + size : 0;
		transfer->more = reply->bytes_after;
		wait_for_fd(transfer);
	}
	free(reply);
}

static void drain_piece(struct transfer *transfer)
{
	ssize_t count = write(transfer->fd, transfer->piece + transfer->done,
			      transfer->size - transfer->done);
	if (count < 0 && errno != EAGAIN) {
		destroy(transfer);
		return;
	}
	transfer->done += count > 0 ? count : 0;
	if (transfer->done < transfer->size)
		return;
	stop_waiting(transfer);
	if (transfer->more)
		take_piece(transfer);
	else if (!transfer->incremental)
		destroy(transfer);
}

/* Writing. What does not fit one piece goes in increments, each once the last is deleted. */

static void give_piece(struct transfer *transfer)
{
	put(transfer, transfer->request.target, 8, transfer->size, transfer->piece);
	bool over = !transfer->incremental || !transfer->size;
	if (!transfer->incremental)
		selections_answer(transfer->selections, &transfer->request, transfer->property);
	transfer->size = 0;
	if (over)
		destroy(transfer);
}

static void fill_piece(struct transfer *transfer)
{
	ssize_t count =
		read(transfer->fd, transfer->piece + transfer->size, PIECE_SIZE - transfer->size);
	transfer->size += count > 0 ? count : 0;
	if (count < 0 ? errno == EAGAIN : count > 0 && transfer->size < PIECE_SIZE)
		return;
	stop_waiting(transfer);
	if (transfer->incremental || transfer->size < PIECE_SIZE) {
		give_piece(transfer);
		return;
	}
	transfer->incremental = true;
	xcb_change_window_attributes(transfer->selections->xcb, transfer->window, XCB_CW_EVENT_MASK,
				     &(uint32_t){ XCB_EVENT_MASK_PROPERTY_CHANGE });
	put(transfer, transfer->selections->incr, 32, 1, &(uint32_t){ PIECE_SIZE });
	selections_answer(transfer->selections, &transfer->request, transfer->property);
}

static int handle_fd(int fd, uint32_t mask, void *data)
{
	struct transfer *transfer = data;
	if (transfer->reading)
		drain_piece(transfer);
	else
		fill_piece(transfer);
	return 0;
}

static struct transfer *create(struct selections *selections, int fd)
{
	struct transfer *transfer = calloc(1, sizeof(*transfer));
	if (!transfer || fcntl(fd, F_SETFL, O_NONBLOCK) < 0) {
		free(transfer);
		close(fd);
		return NULL;
	}
	/* So a program that hangs costs nothing else. */
	if (wl_list_length(&selections->transfers) == MWS_MAX_TRANSFERS)
		give_up(wl_container_of(selections->transfers.next, transfer, link));
	transfer->selections = selections;
	transfer->fd = fd;
	wl_list_insert(selections->transfers.prev, &transfer->link);
	return transfer;
}

void selections_read(struct selections *selections, xcb_atom_t selection, xcb_atom_t target, int fd)
{
	struct transfer *transfer = create(selections, fd);
	if (!transfer)
		return;
	transfer->reading = true;
	transfer->window = selections_create_window(selections);
	transfer->property = INBOX;
	xcb_convert_selection(selections->xcb, transfer->window, selection, target, INBOX,
			      XCB_CURRENT_TIME);
}

void selections_write(struct selections *selections, const xcb_selection_request_event_t *request,
		      int fd)
{
	struct transfer *transfer = create(selections, fd);
	if (!transfer) {
		selections_answer(selections, request, XCB_NONE);
		return;
	}
	transfer->request = *request;
	transfer->window = request->requestor;
	transfer->property = request->property;
	wait_for_fd(transfer);
}

static void handle_property(struct transfer *transfer, uint8_t state)
{
	if (!transfer->incremental)
		return;
	if (transfer->reading && state == XCB_PROPERTY_NEW_VALUE) {
		if (transfer->source)
			transfer->more = true;
		else
			take_piece(transfer);
	} else if (!transfer->reading && state == XCB_PROPERTY_DELETE && !transfer->source) {
		if (transfer->size)
			give_piece(transfer);
		else
			wait_for_fd(transfer);
	}
}

void selections_handle(struct selections *selections, const xcb_generic_event_t *event)
{
	const xcb_property_notify_event_t *change = (const void *)event;
	const xcb_selection_notify_event_t *answer = (const void *)event;
	uint8_t type = event->response_type & 0x7f;
	struct transfer *transfer;
	wl_list_for_each_reverse(transfer, &selections->transfers, link) {
		if (type == XCB_PROPERTY_NOTIFY && change->window == transfer->window &&
		    change->atom == transfer->property) {
			handle_property(transfer, change->state);
			return;
		}
		/* After a refusal there is no property, which reads as the end. */
		if (type == XCB_SELECTION_NOTIFY && transfer->reading &&
		    answer->requestor == transfer->window && !transfer->size) {
			take_piece(transfer);
			return;
		}
	}
}

void selections_finish(struct selections *selections)
{
	struct transfer *transfer, *next;
	wl_list_for_each_safe(transfer, next, &selections->transfers, link)
		give_up(transfer);
}
