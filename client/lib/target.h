/* Whom to log in to, and how. */
#pragma once

#include <mws_protocol.h>
#include <stdbool.h>
#include <stddef.h>

/* What to do about a host that is not in known_hosts. A changed key is always refused. */
enum mws_host_policy {
	MWS_HOST_POLICY_ASK,
	MWS_HOST_POLICY_ACCEPT_NEW,
	MWS_HOST_POLICY_REFUSE,
};

struct mws_target {
	const char *host;
	uint16_t port;
	const char *user;
	char *const *key_files;
	size_t key_file_count; /* 0 for ssh's usual ones */
	enum mws_host_policy host_policy;
	bool batch; /* ask the user nothing */
	uint32_t capabilities;
	enum MwsEncoding encoding;
};
