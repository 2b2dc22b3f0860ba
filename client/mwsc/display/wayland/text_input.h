/* Shows the desktop's input method the session's text field, and forwards what it types. */
#pragma once

#include "client/mwsc/display/wayland/globals.h"
#include "client/mwsc/display/wayland/input.h"

struct text_input {
	struct input *input;
	struct zwp_text_input_v3 *zwp; /* null if the compositor has none */
	uint32_t window_id; /* that the input method is at, or 0 */
	bool entering; /* the session has yet to hear of that */
	uint32_t field_id; /* that we have enabled, or 0 */

	/* Gathered until the compositor says that it is done. */
	struct mws_msg_text_edit edit;
	char preedit[MWS_MAX_TEXT_SIZE + 1], commit[MWS_MAX_TEXT_SIZE + 1];
};

void text_input_init(struct text_input *text_input, struct input *input,
		     const struct globals *globals, struct wl_seat *wl_seat);
/* The rest do nothing to a zeroed one, which is how this leaves it. */
void text_input_finish(struct text_input *text_input);

void text_input_announce(struct text_input *text_input);
/* Call after keyboard_flush_focus: programs expect the keyboard first. */
void text_input_flush_focus(struct text_input *text_input);
bool text_input_set_field(struct text_input *text_input, const struct mws_msg_text_field *field,
			  struct mws_fault *fault);
