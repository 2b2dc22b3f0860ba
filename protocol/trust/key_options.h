/* The options of a line of authorized_keys. Each is honoured, or its key is refused. */
#pragma once

#include "protocol/util/log.h"
#include <stdint.h>
#include <time.h>

struct mws_key_use {
	const char *address;
	time_t now;
	uint8_t needed_flags; /* a result: the MWS_SSH_FLAG bits that the signature must have */
};

enum mws_key_ruling {
	MWS_KEY_ALLOWED,
	MWS_KEY_NOT_BY_THIS_LINE, /* a later line may have the key too */
	MWS_KEY_REFUSED,
};

/* Cuts options up, which may be null. */
enum mws_key_ruling mws_key_options_judge(char *options, struct mws_key_use *use,
					  struct mws_error *refusal);
