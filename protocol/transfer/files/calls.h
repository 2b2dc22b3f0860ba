/* The requests that come with pipes: each reads one text to its end, and later writes another. */
#pragma once

#include "protocol/transfer/files/manifest.h"
#include "protocol/wire/channel.h"
#include <poll.h>

#define CALLS_MAX 64
#define CALL_MAX_TEXT_SIZE (8 << 20)

enum call_state {
	CALL_FREE,
	CALL_READING,
	CALL_WAITING,
	CALL_WRITING,
};

struct call {
	enum call_state state;
	struct mws_msg order; /* MWS_COURIER_PACK, MWS_COURIER_UNPACK or MWS_COURIER_SEND */
	struct mws_bytes text; /* what was read, and then the answer */
	struct parcel *parcel; /* that it waits for, or null */
	struct manifest manifest; /* of an MWS_COURIER_UNPACK that waits */
	struct mws_channel *caller; /* of an MWS_COURIER_SEND that waits; it owns out */

	int in, out;
	size_t written;
	uint64_t birth;
};

struct calls_listener {
	/* The text has been read: answer or end the call, now or later. */
	void (*ready)(void *data, struct call *call);
	/* Nobody will read the answer. The call ends when this returns. */
	void (*gone)(void *data, struct call *call);
};

/* Set the first two, and zero the rest. */
struct calls {
	const struct calls_listener *listener;
	void *data;
	struct call list[CALLS_MAX];
	uint64_t births;
};

#define calls_for_each(call, calls) \
	for (struct call * (call) = (calls)->list; (call) < (calls)->list + CALLS_MAX; (call)++)

/* Owns both descriptors. With no room left, the oldest call is taken to hang. */
void calls_add(struct calls *calls, const struct mws_msg *order, int in, int out);
void calls_prepare(const struct calls *calls, struct pollfd fds[CALLS_MAX]);
void calls_dispatch(struct calls *calls, const struct pollfd fds[CALLS_MAX]);

/* Owns answer's memory. */
void call_answer(struct call *call, struct mws_bytes answer);
/* With no answer. */
void call_end(struct call *call);
/* Writes a blank line, which a list of URIs may start with. */
void call_keep_alive(const struct call *call);
