#include "compositor/daemon/zone.h"

#include "protocol/trust/base64.h"
#include "protocol/trust/tlsa.h"
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool find_own_name(char *name, size_t capacity, struct mws_error *error)
{
	gethostname(name, capacity - 1);
	struct addrinfo *found;
	if (!strchr(name, '.') &&
	    getaddrinfo(name, NULL, &(struct addrinfo){ .ai_flags = AI_CANONNAME }, &found) == 0) {
		snprintf(name, capacity, "%s", found->ai_canonname);
		freeaddrinfo(found);
	}
	return strchr(name, '.') ||
		mws_fail(error, "%s has no full name; give the one that users type: --tlsa=NAME",
			 name);
}

bool zone_print_tlsa(const struct mws_fingerprint *key, const char *host, uint16_t port,
		     struct mws_error *error)
{
	if (!port)
		return mws_fail(error, "a TLSA record is for one port; give it with -p");
	char own[MWS_DNS_MAX_NAME_LENGTH + 1] = "";
	struct mws_tlsa_name name;
	if ((!host && !find_own_name(own, sizeof(own), error)) ||
	    !mws_tlsa_name_host(&name, host ? host : own, port, error))
		return false;
	/* Selector 1 and matching type 1 mean the very digest that a fingerprint spells. */
	uint8_t digest[sizeof(key->text)];
	struct mws_writer writer = { .data = digest, .capacity = sizeof(digest) };
	char padded[sizeof(key->text)];
	snprintf(padded, sizeof(padded), "%s=", key->text + strlen("SHA256:"));
	if (!mws_base64_decode(mws_text(padded), &writer))
		return mws_fail(error, "the host's fingerprint is damaged");
	printf("%s%s IN TLSA 3 1 1 ", name.text, strrchr(name.text, '\0')[-1] == '.' ? "" : ".");
	for (size_t i = 0; i < writer.size; i++)
		printf("%02x", digest[i]);
	putchar('\n');
	return true;
}
