/* The SSH agent at SSH_AUTH_SOCK. These calls block. */
#pragma once

#include "protocol/util/log.h"
#include "protocol/wire/buffer.h"

typedef void mws_agent_key_fn(void *data, struct mws_bytes public_key, struct mws_bytes comment);

/* Calls found for each key. With no agent named there are none, which is no failure. */
bool mws_agent_list(mws_agent_key_fn *found, void *data, struct mws_error *error);
/* Appends an SSHSIG of message. The agent may take its time: it may be asking the user. */
bool mws_agent_sign(struct mws_bytes public_key, struct mws_bytes message,
		    struct mws_writer *sshsig, struct mws_error *error);
