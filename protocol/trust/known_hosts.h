/* The hosts that a terminal has met: a fingerprint and its names on each line. */
#pragma once

#include "protocol/trust/fingerprint.h"
#include "protocol/util/log.h"

#define MWS_MAX_HOST_LENGTH 255

/* "host", or "[host]:port" on an unusual port. */
struct mws_host_name {
	char text[MWS_MAX_HOST_LENGTH + sizeof("[]:65535")];
};

struct mws_host_name mws_host_name(const char *host, uint16_t port);

enum mws_host_status {
	MWS_HOST_UNKNOWN,
	MWS_HOST_KNOWN,
	MWS_HOST_CHANGED, /* it is listed, but only with other keys */
	MWS_HOST_UNREADABLE,
};

/* For the last two, detail names the file and the line. */
enum mws_host_status mws_known_hosts_check(const char *path, const struct mws_host_name *name,
					   const struct mws_fingerprint *fingerprint,
					   struct mws_error *detail);
/* On failure the file is as it was. */
bool mws_known_hosts_add(const char *path, const struct mws_host_name *name,
			 const struct mws_fingerprint *fingerprint, struct mws_error *error);
