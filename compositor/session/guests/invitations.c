#include "compositor/session/guests/invitations.h"

#include "protocol/util/clock.h"
#include <openssl/crypto.h>
#include <openssl/rand.h>
#include <time.h>

/* Unlike mws_now_us, this runs on while the workstation sleeps. */
static int64_t get_uptime_us(void)
{
	struct timespec now;
	clock_gettime(CLOCK_BOOTTIME, &now);
	return now.tv_sec * MWS_SECOND + now.tv_nsec / 1000;
}

int64_t invitation_get_life_us(const struct invitation *invitation)
{
	return invitation->expires_us - get_uptime_us();
}

const struct invitation *invitations_add(struct invitations *invitations, const struct grant *grant,
					 uint32_t lifetime_s, struct mws_error *error)
{
	for (size_t i = 0; i < MWS_MAX_INVITATIONS; i++) {
		struct invitation *invitation = &invitations->list[i];
		if (invitation_get_life_us(invitation) > 0)
			continue;
		if (RAND_bytes(invitation->secret, sizeof(invitation->secret)) <= 0) {
			mws_fail(error, "the host has no random numbers");
			return NULL;
		}
		invitation->grant = *grant;
		invitation->expires_us = get_uptime_us() + lifetime_s * MWS_SECOND;
		return invitation;
	}
	mws_fail(error, "%d invitations are out already; mwsctl unshare withdraws them",
		 MWS_MAX_INVITATIONS);
	return NULL;
}

struct invitation *invitations_find(struct invitations *invitations, struct mws_bytes secret)
{
	for (size_t i = 0; i < MWS_MAX_INVITATIONS; i++) {
		struct invitation *invitation = &invitations->list[i];
		if (secret.size == sizeof(invitation->secret) &&
		    CRYPTO_memcmp(secret.data, invitation->secret, secret.size) == 0 &&
		    invitation_get_life_us(invitation) > 0)
			return invitation;
	}
	return NULL;
}

size_t invitations_count(const struct invitations *invitations)
{
	size_t count = 0;
	for (size_t i = 0; i < MWS_MAX_INVITATIONS; i++)
		count += invitation_get_life_us(&invitations->list[i]) > 0;
	return count;
}
