/*
 * From a host's name to one secured association. The addresses race, each with a short head start
 * over the next, so that a dead one costs little. If UDP does not get through, the route's tunnel
 * joins in, or else the kernel's SCTP.
 */
#pragma once

#include "client/lib/lookup.h"
#include "protocol/transport/assoc.h"
#include "protocol/trust/greeting.h"
#include "protocol/trust/identity.h"
#include "protocol/util/clock.h"

#define MWS_DIALER_FD_COUNT (2 * MWS_LOOKUP_MAX_ADDRESSES + 2)
/* How long a host may keep silent, resolving included. */
#define MWS_DIALER_TIMEOUT_US (9 * MWS_SECOND)

struct mws_dialer;

/*
 * The listener hears of the winner alone, except that verify sees every certificate on a direct
 * route. If there is no winner, the reason that ended gets is a whole message for the user. The
 * target and the device are borrowed.
 */
struct mws_dialer *mws_dialer_create(const struct mws_target *target,
				     const struct mws_identity *device,
				     const struct mws_assoc_listener *listener, void *data,
				     struct mws_error *error);
void mws_dialer_destroy(struct mws_dialer *dialer);

/* Around each wait: prepare flushes, fills in what to poll, and returns a deadline. */
int64_t mws_dialer_prepare(struct mws_dialer *dialer, struct pollfd fds[MWS_DIALER_FD_COUNT]);
void mws_dialer_dispatch(struct mws_dialer *dialer, const struct pollfd fds[MWS_DIALER_FD_COUNT]);

/* Null until one is secured. */
struct mws_assoc *mws_dialer_get_assoc(const struct mws_dialer *dialer);
/* By the time of verify. */
const struct mws_dane_answer *mws_dialer_get_dane(const struct mws_dialer *dialer);
/* What came through the tunnel, whose key the winner has shown. Null on a direct route. */
const struct mws_greeting *mws_dialer_get_greeting(const struct mws_dialer *dialer);
