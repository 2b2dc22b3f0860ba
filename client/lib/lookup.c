#include "client/lib/lookup.h"

#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>

static bool prepare_dane(struct mws_lookup *lookup, const struct mws_target *target,
			 struct mws_error *error)
{
	struct mws_dane_query *query = &lookup->dane_query;
	snprintf(query->server, sizeof(query->server), "%s",
		 target->dns_server ? target->dns_server : "");
	const char *anchor = target->dns_anchor_file;
	mws_fail(&lookup->dane.why, "an address has no TLSA record");
	return mws_path_expand(&query->anchor_file, anchor ? anchor : MWS_DANE_DEFAULT_ANCHOR,
			       error) &&
		(mws_lookup_add_address(lookup, target->host) ||
		 mws_tlsa_name_host(&query->name, target->host, target->port, error));
}

bool mws_lookup_init(struct mws_lookup *lookup, const struct mws_target *target,
		     struct mws_error *error)
{
	*lookup = (struct mws_lookup){ .port = target->port, .dane.status = MWS_DANE_ABSENT };
	snprintf(lookup->host, sizeof(lookup->host), "%s", target->host);
	return target->dane_policy == MWS_DANE_POLICY_OFF || target->access != MWS_ACCESS_DIRECT ||
		prepare_dane(lookup, target, error);
}

/* The next entry whose family is the given one, or is not. */
static const struct addrinfo *next_of(const struct addrinfo *entry, int family, bool same)
{
	while (entry && (entry->ai_family == family) != same)
		entry = entry->ai_next;
	return entry;
}

static void keep_address(struct mws_lookup *lookup, const struct addrinfo *entry)
{
	size_t size = MWS_MIN(entry->ai_addrlen, sizeof(union mws_address));
	for (size_t i = 0; i < lookup->count; i++)
		if (memcmp(&lookup->addresses[i], entry->ai_addr, size) == 0)
			return;
	memcpy(&lookup->addresses[lookup->count++], entry->ai_addr, size);
}

/* The families take turns, since a broken network tends to lose all of one. */
static void keep_addresses(struct mws_lookup *lookup, const struct addrinfo *list)
{
	int family = list->ai_family;
	const struct addrinfo *next[] = { next_of(list, family, false), list };
	for (bool same = true; (next[0] || next[1]) && lookup->count < MWS_LOOKUP_MAX_ADDRESSES;
	     same = !same) {
		if (!next[same])
			continue;
		keep_address(lookup, next[same]);
		next[same] = next_of(next[same]->ai_next, family, same);
	}
}

static bool resolve(struct mws_lookup *lookup, const char *host, int flags)
{
	char port[8];
	snprintf(port, sizeof(port), "%u", lookup->port);
	struct addrinfo hints = { .ai_socktype = SOCK_DGRAM, .ai_flags = AI_NUMERICSERV | flags };
	struct addrinfo *list;
	int result = getaddrinfo(host, port, &hints, &list);
	if (result)
		return mws_fail(&lookup->error, "cannot resolve %s: %s; check the name", host,
				result == EAI_SYSTEM ? strerror(errno) : gai_strerror(result));
	keep_addresses(lookup, list);
	freeaddrinfo(list);
	return true;
}

bool mws_lookup_add_address(struct mws_lookup *lookup, const char *text)
{
	return resolve(lookup, text, AI_NUMERICHOST);
}

void mws_lookup_run(void *data)
{
	struct mws_lookup *lookup = data;
	if (resolve(lookup, lookup->host, 0) && *lookup->dane_query.name.text)
		mws_dane_look_up(&lookup->dane_query, &lookup->dane);
}
