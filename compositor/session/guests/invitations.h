/* The invitations that a session has given out. They are nowhere but in its memory. */
#pragma once

#include "compositor/session/guests/scope.h"

/* What its holder may have, once the owner agrees. */
struct grant {
	struct scope scope;
	bool control, sound;
};

struct invitation {
	uint8_t secret[MWS_INVITATION_SECRET_SIZE];
	struct grant grant;
	int64_t expires_us; /* 0 for a free place */
};

/* Starts as zeros. */
struct invitations {
	struct invitation list[MWS_MAX_INVITATIONS];
};

/* Null past the limit. */
const struct invitation *invitations_add(struct invitations *invitations, const struct grant *grant,
					 uint32_t lifetime_s, struct mws_error *error);
/* Null unless it is one that is still good. Zero it to spend it. */
struct invitation *invitations_find(struct invitations *invitations, struct mws_bytes secret);
size_t invitations_count(const struct invitations *invitations);

int64_t invitation_get_life_us(const struct invitation *invitation);
