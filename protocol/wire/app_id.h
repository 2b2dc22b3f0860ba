/*
 * The id of a workstation's program. It is the one word of a host's that a terminal puts in a
 * command line and in a file's name, so it has only characters that mean nothing in either.
 */
#pragma once

#include "protocol/wire/buffer.h"
#include <mws_protocol.h>

/* Marks a desktop entry as one that mwsc has written. */
#define MWS_APP_HOST_KEY "X-Mercurius-Host"

struct mws_app_id {
	char text[MWS_MAX_APP_ID + 1];
};

/* Writes each unfit byte of name as '+' and two hexadecimal digits. False if it is too long. */
bool mws_app_id_encode(struct mws_app_id *id, const char *name);
/* False if text is no id. */
bool mws_app_id_parse(struct mws_app_id *id, struct mws_bytes text);
