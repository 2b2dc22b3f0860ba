/*
 * mwsc's hold on a session, across however many associations it takes. It logs in, puts questions
 * to the user, and resumes. When the host falls silent it dials again while the old association
 * still stands, and keeps whichever answers first.
 */
#pragma once

#include "client/lib/client.h"
#include "client/mwsc/options.h"

#define CONNECTION_FD_COUNT (1 + 2 * MWS_CLIENT_FD_COUNT)

struct connection;

enum connection_arrival {
	CONNECTION_NEW, /* a session in which nothing has run, or the greeter: session 0 */
	CONNECTION_MOVED, /* a session that is running already */
	CONNECTION_RETURNED, /* the same one as before the link was lost */
};

enum connection_health {
	CONNECTION_WELL,
	CONNECTION_SILENT, /* what is sent may yet arrive */
	CONNECTION_DOWN, /* nothing is sent, until the next attachment */
};

/* They may send, but not destroy. */
struct connection_listener {
	void (*attached)(void *data, uint32_t session_id, uint32_t seat_id,
			 enum connection_arrival arrival);
	/* As mws_client_listener's. */
	bool (*message)(void *data, const struct mws_msg *msg, struct mws_fault *fault);
	void (*health)(void *data, enum connection_health health);
	/* Nothing follows. */
	void (*ended)(void *data, const struct mws_error *why);
};

/* options and device are borrowed. The first packet is on its way when this returns. */
struct connection *connection_create(const struct options *options,
				     const struct mws_identity *device,
				     const struct connection_listener *listener, void *data,
				     struct mws_error *error);
/* Sends what is queued, as far as it can without waiting. */
void connection_destroy(struct connection *connection);

/* Around each wait: prepare sends what is queued, fills in what to poll, and returns a deadline. */
int64_t connection_prepare(struct connection *connection, struct pollfd fds[CONNECTION_FD_COUNT]);
void connection_dispatch(struct connection *connection,
			 const struct pollfd fds[CONNECTION_FD_COUNT]);

/* Dropped unless attached. */
void connection_send(struct connection *connection, const struct mws_msg *msg);
/* There is nothing to come back to: the loss of this association is the end. */
void connection_let_go(struct connection *connection);
/* Null unless attached. */
const struct mws_client *connection_get_client(const struct connection *connection);
