/* Whom to log in to, and how. */
#pragma once

#include "client/lib/usher.h"
#include "protocol/sharing/invitation.h"
#include "protocol/transport/stacks.h"
#include <mws_protocol.h>
#include <stdbool.h>
#include <stddef.h>

/* What to do about a host that is not in known_hosts. A changed key is always refused. */
enum mws_host_policy {
	MWS_HOST_POLICY_ASK,
	MWS_HOST_POLICY_ACCEPT_NEW,
	MWS_HOST_POLICY_REFUSE,
};

/* Whether DNS is asked to vouch for the host. If it contradicts the host, that is always refused.
 */
enum mws_dane_policy {
	MWS_DANE_POLICY_OFF,
	MWS_DANE_POLICY_ON,
	MWS_DANE_POLICY_REQUIRE,
};

/* All but the first prove the host and the user by themselves. */
enum mws_access {
	MWS_ACCESS_DIRECT,
	MWS_ACCESS_LOCAL,
	MWS_ACCESS_SSH, /* as a proxy, but over UDP if that gets through */
	MWS_ACCESS_PROXY,
};

/* When to log in at the host's greeter, if it offers one. */
enum mws_greeter_policy {
	MWS_GREETER_POLICY_NEVER,
	MWS_GREETER_POLICY_AFTER_KEYS, /* in place of a password */
	MWS_GREETER_POLICY_FIRST, /* the user's name is only a guess */
};

struct mws_target {
	const char *host;
	const char *key_alias; /* the name that its key is known by; null for host */
	uint16_t port;
	enum mws_access access;
	enum mws_stacks stacks;
	char *tunnel_command; /* for ssh or a proxy: a shell line that leads to mwsd --stdio */
	struct mws_usher *usher; /* null, unless the command speaks before mwsd does */
	enum mws_dane_policy dane_policy;
	const char *dns_server, *dns_anchor_file; /* null for the system's */
	const char *user;
	char *const *key_files;
	size_t key_file_count; /* 0 for ssh's usual ones */
	enum mws_host_policy host_policy;
	enum mws_greeter_policy greeter_policy;
	bool greeter_only; /* no key is tried, and no user is remembered */
	const struct mws_invitation *invitation; /* null but for a guest, whose name is user */
	bool batch; /* ask the user nothing */
	uint32_t capabilities;
	enum MwsEncoding encoding;
	uint64_t max_bytes_per_s; /* each way; 0 for no cap */
};

static inline const char *mws_target_get_name(const struct mws_target *target)
{
	return target->key_alias ? target->key_alias : target->host;
}
