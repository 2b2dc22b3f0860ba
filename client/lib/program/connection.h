/* What the parts of the public library share. */
#pragma once

#include "protocol/wire/channel.h"
#include <mws.h>

/* An event as it waits. Its window is named by id, since it may be destroyed meanwhile. */
struct mws_waiting_event {
	struct mws_waiting_event *next;
	uint32_t window_id;
	struct mws_event event;
	char text[];
};

struct mws_connection {
	struct mws_channel *channel;
	uint32_t session_id;
	bool lost;
	struct mws_error why_lost;
	struct mws_window *windows;
	/* The window that waits for the session to make it; null again once answered. */
	struct mws_window *unborn;

	struct mws_waiting_event *first, **end, *taken;
	struct mws_event key; /* as far as MWS_KEY_MEANING has described the next */
};

struct mws_window {
	struct mws_connection *connection;
	struct mws_window *next;
	uint32_t id, serial;
	uint16_t stream;
	int width, height;
	struct mws_msg_describe_window wishes; /* its texts are below */
	char title[MWS_MAX_TITLE + 1], app_id[MWS_MAX_TITLE + 1];
};

/* What mws_get_error() gives this thread. */
struct mws_error *mws_thread_error(void);

/* Returns once msg is written. Events that come meanwhile are kept. */
bool mws_connection_send(struct mws_connection *connection, const struct mws_msg *msg);
/* Waits until the deadline for the socket to be ready, and takes in what has come. */
bool mws_connection_pump(struct mws_connection *connection, int64_t deadline_us);
/* Returns false, having set the error. */
bool mws_connection_lose(struct mws_connection *connection, const char *why);

/* Queues the event that msg stands for, if there is one. */
void mws_events_add(struct mws_connection *connection, const struct mws_msg *msg);
void mws_events_clear(struct mws_connection *connection);
