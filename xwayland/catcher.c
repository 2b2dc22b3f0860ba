#include "xwayland/catcher.h"

#include "protocol/util/macros.h"
#include "xwayland/cargo.h"
#include "xwayland/request.h"
#include <mws_protocol.h>
#include <stdio.h>

enum {
	XDND_VERSION = 5,
	MAX_TARGETS = 32,
	MAX_TYPE_SIZE = 256,
};

static void reset(struct x11_catcher *catcher)
{
	if (catcher->cargo)
		wlr_data_source_destroy(&catcher->cargo->source);
	catcher->cargo = NULL;
	catcher->targets.size = 0;
	catcher->wanted = catcher->released = false;
}

/* False for one of X11's own targets that has no media type. */
static bool name_type(const struct x11_catcher *catcher, xcb_atom_t target,
		      char type[MAX_TYPE_SIZE])
{
	xcb_get_atom_name_reply_t *reply = xcb_get_atom_name_reply(
		catcher->connection, xcb_get_atom_name(catcher->connection, target), NULL);
	if (!reply)
		return false;
	snprintf(type, MAX_TYPE_SIZE, "%.*s", xcb_get_atom_name_name_length(reply),
		 xcb_get_atom_name_name(reply));
	free(reply);
	if (strcmp(type, "UTF8_STRING") == 0)
		snprintf(type, MAX_TYPE_SIZE, "text/plain;charset=utf-8");
	return strchr(type, '/');
}

/* A drag of private types alone, such as a browser's tab, must be left to fall outside. */
static bool is_public(const char *type)
{
	static const char *const prefixes[] = { "text/plain", "text/uri-list", "text/html",
						"image/" };
	for (size_t i = 0; i < MWS_LENGTH(prefixes); i++)
		if (strncmp(type, prefixes[i], strlen(prefixes[i])) == 0)
			return true;
	return false;
}

static xcb_get_property_reply_t *get_property(const struct x11_catcher *catcher,
					      xcb_window_t window, xcb_atom_t property,
					      size_t max_size)
{
	return xcb_get_property_reply(catcher->connection,
				      xcb_get_property(catcher->connection, false, window, property,
						       XCB_ATOM_ANY, 0,
						       max_size / sizeof(uint32_t)),
				      NULL);
}

static void handle_enter(struct x11_catcher *catcher, const uint32_t *data)
{
	reset(catcher);
	catcher->dragger = data[0];
	bool has_list = data[1] & 1;
	xcb_get_property_reply_t *list = has_list
		? get_property(catcher, catcher->dragger, catcher->atoms.type_list,
			       MAX_TARGETS * sizeof(xcb_atom_t))
		: NULL;
	const xcb_atom_t *targets = list ? xcb_get_property_value(list) : data + 2;
	size_t count = list ? xcb_get_property_value_length(list) / sizeof(*targets) : 3;
	/* Backwards, since they are taken from the end. */
	while (count--) {
		char type[MAX_TYPE_SIZE];
		xcb_atom_t *slot = targets[count] && name_type(catcher, targets[count], type)
			? wl_array_add(&catcher->targets, sizeof(*slot))
			: NULL;
		if (slot) {
			*slot = targets[count];
			catcher->wanted |= is_public(type);
		}
	}
	free(list);
}

static void answer(const struct x11_catcher *catcher, xcb_atom_t kind)
{
	xcb_client_message_event_t event = { .response_type = XCB_CLIENT_MESSAGE,
					     .format = 32,
					     .window = catcher->dragger,
					     .type = kind,
					     .data.data32 = { catcher->window, catcher->wanted } };
	event.data.data32[kind == catcher->atoms.status ? 4 : 2] =
		catcher->wanted ? catcher->atoms.copy : XCB_ATOM_NONE;
	xcb_send_event(catcher->connection, false, catcher->dragger, 0, (const char *)&event);
	x11_sync(catcher->connection);
}

/* Only the program hears of this release: to the seat, the button is still down. */
static void handle_position(struct x11_catcher *catcher)
{
	struct wlr_seat *seat = catcher->wlr_seat;
	answer(catcher, catcher->atoms.status);
	if (!catcher->wanted || catcher->released || !seat->pointer_state.button_count)
		return;
	catcher->released = true;
	wlr_seat_pointer_send_button(seat, seat->pointer_state.grab_time,
				     seat->pointer_state.grab_button,
				     WL_POINTER_BUTTON_STATE_RELEASED);
	wlr_seat_pointer_send_frame(seat);
}

static void carry_on(struct x11_catcher *catcher)
{
	struct wlr_seat *seat = catcher->wlr_seat;
	struct wlr_seat_client *client = seat->pointer_state.focused_client;
	struct wlr_drag *drag = client && seat->pointer_state.button_count && !seat->drag
		? wlr_drag_create(client, &catcher->cargo->source, NULL)
		: NULL;
	if (drag) {
		catcher->cargo = NULL;
		wlr_seat_start_pointer_drag(seat, drag, seat->pointer_state.grab_serial);
	}
	reset(catcher);
}

static void fetch_next(struct x11_catcher *catcher)
{
	struct wl_array *targets = &catcher->targets;
	if (!targets->size) {
		answer(catcher, catcher->atoms.finished);
		carry_on(catcher);
		return;
	}
	targets->size -= sizeof(xcb_atom_t);
	xcb_atom_t target = ((xcb_atom_t *)targets->data)[targets->size / sizeof(target)];
	xcb_convert_selection(catcher->connection, catcher->window, catcher->atoms.selection,
			      target, catcher->atoms.selection, catcher->time);
	xcb_flush(catcher->connection);
}

static void handle_data(struct x11_catcher *catcher, const xcb_selection_notify_event_t *event)
{
	xcb_get_property_reply_t *reply = event->property
		? get_property(catcher, catcher->window, event->property, X11_CARGO_MAX_SIZE)
		: NULL;
	char type[MAX_TYPE_SIZE];
	if (reply && !reply->bytes_after && reply->type != catcher->atoms.incr &&
	    name_type(catcher, event->target, type))
		x11_cargo_add(catcher->cargo, type, xcb_get_property_value(reply),
			      xcb_get_property_value_length(reply));
	free(reply);
	fetch_next(catcher);
}

static void handle_drop(struct x11_catcher *catcher, xcb_timestamp_t time)
{
	catcher->time = time;
	if (catcher->cargo)
		return;
	catcher->cargo = catcher->wanted ? x11_cargo_create() : NULL;
	if (catcher->cargo)
		fetch_next(catcher);
	else
		answer(catcher, catcher->atoms.finished);
}

bool x11_catcher_handle(struct x11_catcher *catcher, const xcb_generic_event_t *event)
{
	const xcb_selection_notify_event_t *data = (const void *)event;
	const xcb_client_message_event_t *message = (const void *)event;
	int kind = event->response_type & 0x7f;
	if (kind == XCB_SELECTION_NOTIFY && data->requestor == catcher->window) {
		if (catcher->cargo)
			handle_data(catcher, data);
		return true;
	}
	if (kind != XCB_CLIENT_MESSAGE || message->window != catcher->window)
		return false;
	if (message->type == catcher->atoms.enter)
		handle_enter(catcher, message->data.data32);
	else if (message->type == catcher->atoms.position)
		handle_position(catcher);
	else if (message->type == catcher->atoms.drop)
		handle_drop(catcher, message->data.data32[2]);
	return true;
}

void x11_catcher_lie_beneath(const struct x11_catcher *catcher, xcb_window_t window)
{
	xcb_configure_window(catcher->connection, catcher->window,
			     XCB_CONFIG_WINDOW_SIBLING | XCB_CONFIG_WINDOW_STACK_MODE,
			     (uint32_t[]){ window, XCB_STACK_MODE_BELOW });
}

void x11_catcher_init(struct x11_catcher *catcher, xcb_connection_t *connection,
		      struct wlr_seat *wlr_seat)
{
	*catcher = (struct x11_catcher){
		.connection = connection,
		.wlr_seat = wlr_seat,
		.window = xcb_generate_id(connection),
		.atoms = {
			.enter = x11_find_atom(connection, "XdndEnter"),
			.position = x11_find_atom(connection, "XdndPosition"),
			.status = x11_find_atom(connection, "XdndStatus"),
			.drop = x11_find_atom(connection, "XdndDrop"),
			.finished = x11_find_atom(connection, "XdndFinished"),
			.selection = x11_find_atom(connection, "XdndSelection"),
			.type_list = x11_find_atom(connection, "XdndTypeList"),
			.copy = x11_find_atom(connection, "XdndActionCopy"),
			.incr = x11_find_atom(connection, "INCR"),
		},
	};
	xcb_window_t root = xcb_setup_roots_iterator(xcb_get_setup(connection)).data->root;
	xcb_create_window(connection, 0, catcher->window, root, 0, 0, MWS_MAX_WINDOW_SIDE,
			  MWS_MAX_WINDOW_SIDE, 0, XCB_WINDOW_CLASS_INPUT_ONLY, XCB_COPY_FROM_PARENT,
			  XCB_CW_OVERRIDE_REDIRECT, (uint32_t[]){ true });
	xcb_change_property(connection, XCB_PROP_MODE_REPLACE, catcher->window,
			    x11_find_atom(connection, "XdndAware"), XCB_ATOM_ATOM, 32, 1,
			    (uint32_t[]){ XDND_VERSION });
	xcb_map_window(connection, catcher->window);
}

void x11_catcher_finish(struct x11_catcher *catcher)
{
	reset(catcher);
	wl_array_release(&catcher->targets);
}
