#pragma once

#include "protocol/wire/buffer.h"

/* Appends the bytes that text stands for. Line breaks are skipped. */
bool mws_base64_decode(struct mws_bytes text, struct mws_writer *writer);
/* The same for the body of a "-----BEGIN label-----" block; false if text has none. */
bool mws_base64_decode_block(const char *text, const char *label, struct mws_writer *writer);
