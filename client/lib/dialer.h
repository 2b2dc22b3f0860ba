/*
 * From a host's name to one secured association. The addresses race, each with a short head start
 * over the next, so that a dead one costs little.
 */
#pragma once

#include "protocol/transport/assoc.h"
#include "protocol/trust/identity.h"
#include "protocol/util/clock.h"

#define MWS_DIALER_MAX_ADDRESSES 16
#define MWS_DIALER_FD_COUNT (1 + MWS_DIALER_MAX_ADDRESSES)
/* How long a host may keep silent, resolving included. */
#define MWS_DIALER_TIMEOUT_US (9 * MWS_SECOND)

struct mws_dialer;

/*
 * The listener hears of the winner alone, except that verify sees every certificate. If there is no
 * winner, the reason that ended gets is a whole message for the user. The device is borrowed.
 */
struct mws_dialer *mws_dialer_create(const char *host, uint16_t port,
				     const struct mws_identity *device,
				     const struct mws_assoc_listener *listener, void *data,
				     struct mws_error *error);
void mws_dialer_destroy(struct mws_dialer *dialer);

/* Around each wait: prepare flushes, fills in what to poll, and returns a deadline. */
int64_t mws_dialer_prepare(struct mws_dialer *dialer, struct pollfd fds[MWS_DIALER_FD_COUNT]);
void mws_dialer_dispatch(struct mws_dialer *dialer, const struct pollfd fds[MWS_DIALER_FD_COUNT]);

/* Null until one is secured. */
struct mws_assoc *mws_dialer_get_assoc(const struct mws_dialer *dialer);
