/*
 * usrsctp, with no sockets or timers of its own: packets go in and come out. It keeps process-wide
 * state, so use all of this from one thread. Checksums are left to the caller.
 */
#pragma once

#include "protocol/wire/buffer.h"

/* A message of more than this arrives cut short. */
#define MWS_SCTP_MAX_READ_SIZE 65536

/* The payload protocol identifier of TLS records. Sealed messages have MWS_MAGIC_VALUE. */
#define MWS_SCTP_PROTOCOL_TLS 0

struct mws_sctp;

/* May be called from any function here, for any association. timeout: a timer sent it. */
typedef void mws_sctp_output(void *data, struct mws_bytes packet, bool timeout);

enum mws_sctp_state {
	MWS_SCTP_CONNECTING,
	MWS_SCTP_OPEN,
	MWS_SCTP_CLOSED, /* the peer has sent all that it will */
	MWS_SCTP_ABORTED,
};

struct mws_sctp_message {
	uint16_t stream;
	uint32_t protocol; /* the payload protocol identifier */
	uint8_t *data;
	size_t size;
	bool cut_short;
	int64_t lifetime_us; /* if not 0, it is unordered, and is abandoned after so long */
};

struct mws_sctp *mws_sctp_connect(mws_sctp_output *output, void *data);
struct mws_sctp *mws_sctp_listen(mws_sctp_output *output, void *data);
/*
 * Gives a listener one packet, and returns the association that it completes, if any. origin is a
 * keyed hash of where it came from: a cookie is good only from where it was sent to.
 */
struct mws_sctp *mws_sctp_accept(struct mws_sctp *listener, uintptr_t origin,
				 struct mws_bytes packet);
/*
 * Readies an accepted association for input. A process that forks must leave this to its child:
 * undoing it wakes usrsctp's one thread, and a fork meanwhile would inherit its locks held.
 */
void mws_sctp_adopt(struct mws_sctp *sctp);
/* A null output discards. */
void mws_sctp_set_output(struct mws_sctp *sctp, mws_sctp_output *output, void *data);
/* Sends ABORT, if the association is still there. */
void mws_sctp_destroy(struct mws_sctp *sctp);

/* Runs the timers that are due. Call it before each batch of other calls. */
void mws_sctp_tick(int64_t now_us);
int64_t mws_sctp_get_deadline_us(const struct mws_sctp *sctp);
/* From now on a layer beneath repairs losses, and SCTP's timer is only the last resort. */
void mws_sctp_relax_timer(struct mws_sctp *sctp);
/* Until then, there is no such layer: SCTP's own congestion control must hold data back. */
void mws_sctp_control_congestion(struct mws_sctp *sctp);

void mws_sctp_input(struct mws_sctp *sctp, struct mws_bytes packet);
/* The message lasts until the next call. The state changes only here, after the last message. */
bool mws_sctp_receive(struct mws_sctp *sctp, struct mws_sctp_message *message);
enum mws_sctp_state mws_sctp_get_state(const struct mws_sctp *sctp);

/* Whether so many bytes would leave at once, rather than wait inside SCTP. */
bool mws_sctp_has_room(const struct mws_sctp *sctp, size_t size);
bool mws_sctp_send(struct mws_sctp *sctp, const struct mws_sctp_message *message);
size_t mws_sctp_count_unacknowledged(const struct mws_sctp *sctp);
/* Both what is unacknowledged and what is unsent. */
size_t mws_sctp_count_held_bytes(const struct mws_sctp *sctp);
void mws_sctp_shut_down(struct mws_sctp *sctp);
