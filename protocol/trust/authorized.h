/* Whom a workstation admits. On false, refusal says why, for its log. */
#pragma once

#include "protocol/trust/fingerprint.h"
#include "protocol/trust/key_options.h"

bool mws_authorized_devices_admit(const char *path, const struct mws_fingerprint *device,
				  struct mws_error *refusal);
/* key is an SSH public key in its wire form. */
bool mws_authorized_keys_admit(const char *path, struct mws_bytes key, struct mws_key_use *use,
			       struct mws_error *refusal);

/*
 * Appends the key of a line of authorized_keys or of a .pub file, cutting the line up as it goes.
 * options is set to those before the key, quotes and all, or to null.
 */
bool mws_key_line_parse(char *line, struct mws_writer *key, char **options);
