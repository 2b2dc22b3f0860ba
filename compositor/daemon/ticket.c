#include "compositor/daemon/ticket.h"

#include "protocol/util/clock.h"
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/rand.h>

enum {
	LIFETIME_US = 30 * MWS_SECOND,
};

bool ticket_init(struct ticket *ticket, int64_t now_us)
{
	uint8_t random[MWS_TICKET_LENGTH / 4 * 3];
	if (RAND_bytes(random, sizeof(random)) <= 0)
		return false;
	EVP_EncodeBlock((uint8_t *)ticket->secret.text, random, sizeof(random));
	ticket->expires_us = now_us + LIFETIME_US;
	return true;
}

bool ticket_is_valid(const struct ticket *ticket, int64_t now_us)
{
	return now_us < ticket->expires_us;
}

bool ticket_spend(struct ticket *ticket, struct mws_bytes credential, int64_t now_us)
{
	if (!ticket_is_valid(ticket, now_us) || credential.size != MWS_TICKET_LENGTH ||
	    CRYPTO_memcmp(credential.data, ticket->secret.text, MWS_TICKET_LENGTH) != 0)
		return false;
	*ticket = (struct ticket){ 0 };
	return true;
}
