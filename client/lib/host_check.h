/* Whether a host's key is the one that this terminal expects. */
#pragma once

#include "client/lib/target.h"
#include "protocol/trust/fingerprint.h"
#include "protocol/util/log.h"

enum mws_host_verdict {
	MWS_VERDICT_REFUSE,
	MWS_VERDICT_ASK,
	MWS_VERDICT_LEARN,
	MWS_VERDICT_TRUST,
};

/* words gets the error, or the question. */
enum mws_host_verdict mws_host_check(const struct mws_target *target,
				     const struct mws_fingerprint *key, struct mws_error *words);
/* Adds it to the user's known_hosts, and says so. */
bool mws_host_learn(const struct mws_target *target, const struct mws_fingerprint *key,
		    struct mws_error *error);
