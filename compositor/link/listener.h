/* Forks a link for each peer that completes SCTP's handshake, and for each stream from mwsd. */
#pragma once

#include "compositor/link/ports.h"
#include "protocol/wire/channel.h"
#include <openssl/types.h>

/* Returns, with the links told to go, when mwsd's channel ends. */
void listener_run(struct mws_channel *daemon, struct ports *ports, SSL_CTX *context);
