/* What DNS says of a host: its addresses, and its TLSA records if the target asks for them. */
#pragma once

#include "client/lib/target.h"
#include "protocol/transport/udp.h"
#include "protocol/trust/dane.h"
#include "protocol/trust/known_hosts.h"

#define MWS_LOOKUP_MAX_ADDRESSES 16

/* It holds no pointer, so that a job can work on a copy. */
struct mws_lookup {
	char host[MWS_MAX_HOST_LENGTH + 1];
	uint16_t port;
	union mws_address addresses[MWS_LOOKUP_MAX_ADDRESSES];
	size_t count;
	struct mws_error error; /* if there are none */

	struct mws_dane_query dane_query; /* without a name if there is none to make */
	struct mws_dane_answer dane;
};

bool mws_lookup_init(struct mws_lookup *lookup, const struct mws_target *target,
		     struct mws_error *error);
/* Adds text if it is an address, which takes no time, and says whether it is. */
bool mws_lookup_add_address(struct mws_lookup *lookup, const char *text);
/* Adds what the name server says. It blocks; data is a struct mws_lookup. */
void mws_lookup_run(void *data);
