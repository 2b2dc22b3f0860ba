/*
 * What carries an association's messages: usrsctp on a medium, or the kernel's SCTP. Nothing above
 * it knows of packets, and nothing beneath it of TLS.
 */
#pragma once

#include "protocol/transport/assoc.h"
#include "protocol/transport/medium.h"
#include "protocol/transport/sctp.h"
#include "protocol/transport/seal.h"

struct mws_carrier;

struct mws_ending {
	enum mws_assoc_end end;
	const char *reason; /* null while the association goes on */
};

/* Owns medium. Null, with errno set, on failure. */
struct mws_carrier *mws_carrier_connect(struct mws_medium medium);
/* Owns both, even on failure. */
struct mws_carrier *mws_carrier_accept(struct mws_medium medium, struct mws_sctp *sctp);
/* Owns fd, which comes from kernel.h and may be -1. Null, with errno set, on failure. */
struct mws_carrier *mws_carrier_from_kernel(int fd, bool is_client);
void mws_carrier_destroy(struct mws_carrier *carrier);

/*
 * Wipes the secrets. On a medium, the end that connected seals its packets from now on; the other
 * follows when the first sealed one arrives. An end that seals drops all that is not sealed.
 */
bool mws_carrier_set_secrets(struct mws_carrier *carrier, struct mws_secret *sending,
			     struct mws_secret *receiving);
void mws_carrier_limit_rate(struct mws_carrier *carrier, uint64_t bytes_per_s);

/*
 * Lets a carrier that was accepted over UDP follow its client. Owns fd, the line of stray.h, even
 * on failure. Whenever that is readable, call mws_carrier_read_strays and then dispatch.
 */
bool mws_carrier_allow_roaming(struct mws_carrier *base, int fd);
void mws_carrier_read_strays(struct mws_carrier *base);

int mws_carrier_get_fd(const struct mws_carrier *carrier);
int64_t mws_carrier_get_deadline_us(const struct mws_carrier *carrier);
/* Reads the network. Then take every message, and then look for an ending. */
void mws_carrier_dispatch(struct mws_carrier *carrier);
bool mws_carrier_receive(struct mws_carrier *carrier, struct mws_sctp_message *message);
struct mws_ending mws_carrier_get_ending(const struct mws_carrier *carrier);

/* Sends what is due, which may make room. Some of it may stay in a batch until the flush. */
void mws_carrier_advance(struct mws_carrier *carrier, int64_t now_us);
bool mws_carrier_has_room(const struct mws_carrier *carrier, size_t size, bool urgent);
void mws_carrier_send(struct mws_carrier *carrier, const struct mws_sctp_message *message,
		      bool urgent);
void mws_carrier_flush(struct mws_carrier *carrier);
/* Ends in good order once the peer has all that was sent. */
void mws_carrier_close(struct mws_carrier *carrier);

/* All but the backlog's. */
struct mws_assoc_stats mws_carrier_get_stats(const struct mws_carrier *carrier);
