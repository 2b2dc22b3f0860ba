/*
 * One association: SCTP, TLS and sealing, with the backlog in queues of our own.
 *
 * It has no loop. The owner waits for the descriptor or the deadline, calls dispatch, and calls
 * flush before it waits again. All associations of a process belong to one thread.
 */
#pragma once

#include "protocol/wire/message.h"
#include <openssl/types.h>
#include <sys/socket.h>

#define MWS_BINDING_SIZE 32

/* More than this in the backlog ends the association. */
#define MWS_MAX_BACKLOG_BYTES (64 << 20)

struct mws_assoc;
struct mws_carrier;
union mws_address;

enum mws_assoc_end {
	MWS_ASSOC_CLOSED, /* in good order, by either end */
	MWS_ASSOC_REFUSED, /* nothing listens there, or there is no route */
	MWS_ASSOC_UNANSWERED, /* the peer never said a word */
	MWS_ASSOC_UNTRUSTED, /* verify said no */
	MWS_ASSOC_LOST, /* it fell silent, or aborted */
	MWS_ASSOC_FAILED, /* TLS, a seal, or a limit */
};

/* Only dispatch calls them. They may send and close, but not destroy. */
struct mws_assoc_listener {
	/* Whether to go on with a peer that shows this certificate. Null accepts any. */
	bool (*verify)(void *data, X509 *certificate);
	/* TLS is done, and the peer has proved that it holds its certificate's key. */
	void (*secured)(void *data);
	/* Not checked yet. One too large to read comes as a blank that is still too large. */
	void (*frame)(void *data, struct mws_frame frame);
	/* Nothing follows. */
	void (*ended)(void *data, enum mws_assoc_end end, const char *reason);
};

struct mws_assoc_stats {
	int64_t rtt_us;
	int64_t unanswered_us; /* for how long the peer has owed us a receipt; or 0 */
	uint64_t bytes_per_s; /* of messages, that the path to the peer is thought to carry */
	uint64_t guessed_bytes_per_s; /* the same, but less timid while the path is unmeasured */
	uint64_t queued_bytes, queued_bulk_bytes; /* the first includes the second */
	/* Of UDP payloads; on the kernel's SCTP, of DATA chunks */
	uint64_t sent_bytes, received_bytes;
	uint64_t sent_packets, received_packets;
	uint64_t lost_packets; /* in either direction */
};

/* Takes its own references to the certificate and key. Several may be open at once. */
struct mws_assoc *mws_assoc_connect(const struct sockaddr *address, socklen_t address_size,
				    X509 *certificate, EVP_PKEY *key,
				    const struct mws_assoc_listener *listener, void *data,
				    struct mws_error *error);
/* The same over a stream socket, which it owns even on failure. */
struct mws_assoc *mws_assoc_connect_stream(int fd, X509 *certificate, EVP_PKEY *key,
					   const struct mws_assoc_listener *listener, void *data,
					   struct mws_error *error);
/* The same over the kernel's SCTP. */
struct mws_assoc *mws_assoc_connect_kernel(const union mws_address *address, X509 *certificate,
					   EVP_PKEY *key, const struct mws_assoc_listener *listener,
					   void *data, struct mws_error *error);
/* The server's end, of a carrier from an acceptor. Owns carrier, even on failure. */
struct mws_assoc *mws_assoc_accept(struct mws_carrier *carrier, SSL_CTX *context,
				   const struct mws_assoc_listener *listener, void *data);
/* Tells the peer at once, if it is still there, and drops the backlog. */
void mws_assoc_destroy(struct mws_assoc *assoc);

int mws_assoc_get_fd(const struct mws_assoc *assoc);
int64_t mws_assoc_get_deadline_us(const struct mws_assoc *assoc);
void mws_assoc_dispatch(struct mws_assoc *assoc);
void mws_assoc_flush(struct mws_assoc *assoc);

/* Queues a copy, which waits until the association is secured. */
void mws_assoc_send(struct mws_assoc *assoc, struct mws_frame frame);
/* Delivers the backlog for as long as the peer takes it, and then ends as MWS_ASSOC_CLOSED. */
void mws_assoc_close(struct mws_assoc *assoc);
/* Caps what this end sends at the lower of two rates, as in MWS_RATE_LIMIT. 0 is no cap. */
void mws_assoc_limit_rate(struct mws_assoc *assoc, uint64_t own_bytes_per_s,
			  uint64_t peer_bytes_per_s);

/* Once secured. The binding is a TLS exporter value that both ends share. */
X509 *mws_assoc_get_peer_certificate(const struct mws_assoc *assoc);
struct mws_bytes mws_assoc_get_binding(const struct mws_assoc *assoc);

struct mws_assoc_stats mws_assoc_get_stats(const struct mws_assoc *assoc);
