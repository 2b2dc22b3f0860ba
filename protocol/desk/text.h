/* Making a peer's words fit to show on a desktop. */
#pragma once

#include "protocol/wire/buffer.h"

enum mws_text_form {
	MWS_TEXT_LINE,
	MWS_TEXT_LINES, /* newlines stay */
	MWS_TEXT_MARKUP, /* newlines stay, and what would be markup is escaped */
};

/* Escaping makes text up to this many times as long. */
#define MWS_MARKUP_GROWTH 5

/*
 * As mws_utf8_sanitize, but tabs become spaces, and the characters that sd-bus refuses become '?'
 * too. Returns out.
 */
const char *mws_text_clean(char *out, size_t capacity, struct mws_bytes text,
			   enum mws_text_form form);

/* Whether it can only name an icon of a theme, and never a file. */
bool mws_icon_name_is_valid(struct mws_bytes name);
