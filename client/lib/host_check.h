/* Whether a host's key is the one that this terminal expects. */
#pragma once

#include "client/lib/target.h"
#include "protocol/trust/dane.h"
#include "protocol/trust/fingerprint.h"

enum mws_host_verdict {
	MWS_VERDICT_REFUSE,
	MWS_VERDICT_ASK,
	MWS_VERDICT_LEARN,
	MWS_VERDICT_TRUST,
};

/* By known_hosts alone. words gets the error, or the question. */
enum mws_host_verdict mws_host_check(const struct mws_target *target,
				     const struct mws_fingerprint *key, struct mws_error *words);
/* By DANE, the authorities and known_hosts, any of which can vouch. The first two can also bar. */
enum mws_host_verdict mws_host_check_certificate(const struct mws_target *target, X509 *certificate,
						 const struct mws_dane_answer *dane,
						 struct mws_error *words);
/* Adds it to the user's known_hosts, and says so. */
bool mws_host_learn(const struct mws_target *target, const struct mws_fingerprint *key,
		    struct mws_error *error);
