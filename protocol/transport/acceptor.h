/* A listening port. It keeps nothing for a peer until that peer has echoed its cookie. */
#pragma once

#include "protocol/transport/udp.h"

struct mws_acceptor;
struct mws_carrier;

/*
 * A process can have one. Null, with errno set, on failure. Without an address it has no port and
 * no descriptor, and takes only streams.
 */
struct mws_acceptor *mws_acceptor_create(const union mws_address *address);
void mws_acceptor_destroy(struct mws_acceptor *acceptor);

/* Gets, unchecked, the sealed packets and pieces that no association's own socket has taken. */
typedef void mws_stray_handler(void *data, const struct mws_datagram *datagram);
void mws_acceptor_set_stray_handler(struct mws_acceptor *acceptor, mws_stray_handler *handler,
				    void *data);

int mws_acceptor_get_fd(const struct mws_acceptor *acceptor);
const union mws_address *mws_acceptor_get_address(const struct mws_acceptor *acceptor);
/* Whether to call mws_acceptor_next again without waiting for the descriptor. */
bool mws_acceptor_has_unread(const struct mws_acceptor *acceptor);

/*
 * Answers what has arrived, until a peer completes SCTP's handshake: then gives its address.
 * That peer is the caller, and must get one of the three answers below before the next call.
 */
const union mws_address *mws_acceptor_next(struct mws_acceptor *acceptor);
/* The verification tag on the caller's packets. */
uint32_t mws_acceptor_get_caller_tag(const struct mws_acceptor *acceptor);
/* For mws_assoc_accept; null on failure. */
struct mws_carrier *mws_acceptor_take_caller(struct mws_acceptor *acceptor);
void mws_acceptor_refuse_caller(struct mws_acceptor *acceptor);
/* Says nothing: for the parent, when a forked child takes the caller. */
void mws_acceptor_forget_caller(struct mws_acceptor *acceptor);

/*
 * For a forked child: gives up the port, and waits for SCTP's handshake on a stream socket, which
 * it owns. Null on failure. The acceptor is then good only for destroying.
 */
struct mws_carrier *mws_acceptor_take_stream(struct mws_acceptor *acceptor, int fd);
