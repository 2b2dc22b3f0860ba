/* Joins programs' text fields to the terminal's input method. */
#pragma once

#include "compositor/session/bulletin.h"
#include "compositor/session/window.h"

struct wlr_seat;

/* What the input method sees on either side of the cursor. It all fits one packet. */
#define TEXT_INPUT_CONTEXT_SIZE 400

struct text_input {
	struct wlr_seat *wlr_seat;
	struct wl_signal *news;
	struct windows *windows;
	uint32_t window_id; /* that the input method is at, or 0 */
	struct wl_list fields;
	uint32_t last_field_id;

	struct bulletin bulletin;
	struct mws_msg_text_field told;
	char told_text[2 * TEXT_INPUT_CONTEXT_SIZE];
	struct wl_listener new_field;
};

/* It emits each MWS_TEXT_FIELD on news. */
bool text_input_init(struct text_input *text_input, struct wlr_seat *wlr_seat,
		     struct windows *windows, struct wl_signal *news);
void text_input_finish(struct text_input *text_input);

/* window may be null. */
void text_input_focus(struct text_input *text_input, const struct window *window);
void text_input_edit(struct text_input *text_input, const struct mws_msg_text_edit *edit);
