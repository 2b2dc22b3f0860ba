/* The links that a session may ask its terminal to open. */
#pragma once

#include "protocol/util/log.h"
#include "protocol/wire/buffer.h"

/* It must be http, https or mailto, have only the characters of a URI, and attach no file. */
bool mws_link_check(struct mws_bytes link, struct mws_error *error);
/* Writes text, with percent signs for the bytes that a link may not have. */
void mws_link_encode(const char *text, struct mws_writer *writer);
/* Whether it leads to the machine that opens it. */
bool mws_link_is_loopback(const char *link);
