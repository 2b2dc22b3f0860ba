/* The one-time credential that mwsd --stdio hands to its terminal, for mechanism TICKET. */
#pragma once

#include "protocol/trust/greeting.h"

struct ticket {
	struct mws_ticket secret;
	int64_t expires_us;
};

bool ticket_init(struct ticket *ticket, int64_t now_us);
/* A wrong guess does not spend it, or any stranger could keep the user out. */
bool ticket_spend(struct ticket *ticket, struct mws_bytes credential, int64_t now_us);
bool ticket_is_valid(const struct ticket *ticket, int64_t now_us);
