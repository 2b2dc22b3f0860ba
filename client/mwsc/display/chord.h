/* The key combinations that are mwsc's own: Ctrl+Alt+Shift and a letter. */
#pragma once

#include "protocol/wire/message.h"

/*
 * The lower-case letter that this key makes a chord of, or 0. packed is the compressed keymap. On a
 * layout without Latin letters, the key has the letter of another layout, or else of the US one.
 */
char chord_get_letter(struct mws_bytes packed, const struct mws_msg_modifiers *modifiers,
		      uint32_t code);
/* Ctrl+V, Ctrl+Shift+V, Shift+Insert or the Paste key, which are still the program's. */
bool chord_is_paste(struct mws_bytes packed, const struct mws_msg_modifiers *modifiers,
		    uint32_t code);
