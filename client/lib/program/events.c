#include "client/lib/program/connection.h"
#include "protocol/util/clock.h"
#include "protocol/util/utf8.h"
#include <stdio.h>
#include <stdlib.h>

/* Positions come in 24.8 fixed point. */
#define FIXED_ONE 256.0f

static bool translate_input(struct mws_connection *connection,
			    const struct mws_msg_input_event *input, struct mws_event *event)
{
	float x = (float)input->exact_x / FIXED_ONE, y = (float)input->exact_y / FIXED_ONE;
	switch (input->kind) {
	case MWS_INPUT_KEY_PRESS:
	case MWS_INPUT_KEY_RELEASE:
		*event = connection->key;
		connection->key = (struct mws_event){ 0 };
		event->type = MWS_EVENT_KEY;
		event->key.code = input->code;
		event->key.pressed = input->kind == MWS_INPUT_KEY_PRESS;
		break;
	case MWS_INPUT_BUTTON_PRESS:
	case MWS_INPUT_BUTTON_RELEASE:
		*event = (struct mws_event){ .type = MWS_EVENT_BUTTON,
					     .pointer = { x, y, input->code,
							  input->kind == MWS_INPUT_BUTTON_PRESS } };
		break;
	case MWS_INPUT_ENTER:
	case MWS_INPUT_MOUSE_MOVE:
	case MWS_INPUT_MOUSE_DRAG:
		*event = (struct mws_event){ .type = MWS_EVENT_MOTION,
					     .pointer = { .x = x, .y = y } };
		break;
	case MWS_INPUT_LEAVE:
		event->type = MWS_EVENT_LEAVE;
		break;
	case MWS_INPUT_SCROLL:
		*event = (struct mws_event){ .type = MWS_EVENT_SCROLL, .scroll = { x, y } };
		break;
	default:
		return false;
	}
	event->time_ms = input->time_ms;
	return true;
}

static bool translate(struct mws_connection *connection, const struct mws_msg *msg,
		      struct mws_waiting_event *waiting)
{
	struct mws_event *event = &waiting->event;
	/* Most start with their window. */
	waiting->window_id = msg->window_frame.window_id;
	switch (msg->type) {
	case MWS_CONFIGURE_WINDOW: {
		const struct mws_msg_configure_window *info = &msg->configure_window;
		*event = (struct mws_event){ .type = MWS_EVENT_CONFIGURE,
					     .configure = { info->width, info->height,
							    (float)info->scale / MWS_SCALE_ONE,
							    info->states } };
		return true;
	}
	case MWS_WINDOW_FRAME:
		event->type = MWS_EVENT_FRAME;
		return true;
	case MWS_WINDOW_CLOSE:
		event->type = MWS_EVENT_CLOSE;
		return true;
	case MWS_FOCUS_WINDOW:
		*event = (struct mws_event){ .type = MWS_EVENT_FOCUS,
					     .focus = { msg->focus_window.focused } };
		return true;
	case MWS_VK_SYNC:
		*event = (struct mws_event){ .type = MWS_EVENT_SYNC,
					     .sync = { msg->vk_sync.serial } };
		return true;
	case MWS_SWAPCHAIN_REVOKED:
		event->type = MWS_EVENT_REVOKED;
		return true;
	case MWS_KEY_MEANING:
		connection->key.key.keysym = msg->key_meaning.keysym;
		connection->key.key.modifiers = msg->key_meaning.modifiers;
		snprintf(connection->key.key.text, sizeof(connection->key.key.text), "%.*s",
			 MWS_TEXT_ARGS(msg->key_meaning.text));
		return false;
	case MWS_INPUT_EVENT:
		waiting->window_id = msg->input_event.window_id;
		return translate_input(connection, &msg->input_event, event);
	case MWS_ERROR: {
		struct mws_bytes text = msg->error.description;
		mws_utf8_sanitize(waiting->text, text.size + 1, text.data, text.size);
		waiting->window_id = msg->error.window_id;
		*event = (struct mws_event){ .type = MWS_EVENT_ERROR,
					     .error = { msg->error.error_code, waiting->text } };
		return true;
	}
	default:
		return false;
	}
}

void mws_events_add(struct mws_connection *connection, const struct mws_msg *msg)
{
	size_t text_size = msg->type == MWS_ERROR ? msg->error.description.size + 1 : 0;
	struct mws_waiting_event *waiting = calloc(1, sizeof(*waiting) + text_size);
	if (!waiting) {
		mws_connection_lose(connection, "out of memory");
	} else if (translate(connection, msg, waiting)) {
		*connection->end = waiting;
		connection->end = &waiting->next;
	} else {
		free(waiting);
	}
}

/* Moves on to the next event, if there is one. It stays in `taken` until the next call. */
static struct mws_waiting_event *advance(struct mws_connection *connection)
{
	free(connection->taken);
	connection->taken = connection->first;
	if (connection->first)
		connection->first = connection->first->next;
	if (!connection->first)
		connection->end = &connection->first;
	return connection->taken;
}

void mws_events_clear(struct mws_connection *connection)
{
	while (advance(connection))
		continue;
}

static bool take(struct mws_connection *connection, struct mws_event *event)
{
	for (const struct mws_waiting_event *waiting; (waiting = advance(connection));) {
		struct mws_window *window = connection->windows;
		while (window && window->id != waiting->window_id)
			window = window->next;
		if (!window && waiting->event.type != MWS_EVENT_ERROR)
			continue;
		*event = waiting->event;
		event->window = window;
		if (event->type == MWS_EVENT_CONFIGURE) {
			window->width = event->configure.width;
			window->height = event->configure.height;
		}
		return true;
	}
	return false;
}

int mws_next_event(struct mws_connection *connection, struct mws_event *event, int timeout_ms)
{
	int64_t deadline_us = timeout_ms < 0 ? MWS_NEVER : mws_now_us() + timeout_ms * MWS_MS;
	if (take(connection, event))
		return 1;
	do {
		bool open = mws_connection_pump(connection, deadline_us);
		if (take(connection, event))
			return 1;
		if (!open)
			return -1;
	} while (mws_now_us() < deadline_us);
	return 0;
}
