/* What the desktop has said of one of its offers. It is the offer's user data, or null. */
#pragma once

#include "protocol/transfer/types.h"

struct offer_notes {
	struct mws_types types;
	uint32_t source_actions, action; /* of a drag */
};
