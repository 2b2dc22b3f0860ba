#include "client/mwsc/display/keyboard.h"

#include "client/mwsc/display/chord.h"
#include "protocol/transfer/courier.h"
#include <string.h>
#include <zstd.h>

/* A copy reaches us a round trip after its key, by when the user may have turned elsewhere. */
#define LATE_COPY_US MWS_SECOND

enum {
	KEYMAP_PART_SIZE = 16000,
	KEYMAP_ZSTD_LEVEL = 3,
};

static void send_keymap(struct keyboard *keyboard)
{
	struct mws_reader rest = { .rest = { keyboard->keymap.data, keyboard->keymap.size } };
	while (rest.rest.size) {
		struct mws_bytes part =
			mws_read_bytes(&rest, MWS_MIN(rest.rest.size, KEYMAP_PART_SIZE));
		input_tell(keyboard->input,
			   (struct mws_msg){
				   .type = MWS_KEYMAP,
				   .keymap = { .last = rest.rest.size == 0, .part = part } });
	}
}

static void send_repeat(struct keyboard *keyboard)
{
	if (keyboard->has_repeat)
		input_tell(
			keyboard->input,
			(struct mws_msg){ .type = MWS_KEY_REPEAT, .key_repeat = keyboard->repeat });
}

static void send_modifiers(struct keyboard *keyboard)
{
	input_tell(keyboard->input,
		   (struct mws_msg){ .type = MWS_MODIFIERS, .modifiers = keyboard->modifiers });
}

void keyboard_set_keymap(struct keyboard *keyboard, const char *text, size_t size)
{
	struct wl_array packed = { 0 };
	if (size <= MWS_MAX_KEYMAP_SIZE && wl_array_add(&packed, ZSTD_compressBound(size))) {
		size_t result =
			ZSTD_compress(packed.data, packed.size, text, size, KEYMAP_ZSTD_LEVEL);
		packed.size = ZSTD_isError(result) ? 0 : result;
	}
	/* Desktops send it again whenever the user touches another keyboard. */
	if (!packed.size ||
	    mws_bytes_equal((struct mws_bytes){ packed.data, packed.size },
			    (struct mws_bytes){ keyboard->keymap.data, keyboard->keymap.size })) {
		wl_array_release(&packed);
		return;
	}
	wl_array_release(&keyboard->keymap);
	keyboard->keymap = packed;
	send_keymap(keyboard);
}

void keyboard_set_repeat(struct keyboard *keyboard, int per_second, int delay_ms)
{
	keyboard->repeat.per_second = MWS_CLAMP(per_second, 0, 1000);
	keyboard->repeat.delay_ms = MWS_CLAMP(delay_ms, 0, UINT16_MAX);
	keyboard->has_repeat = true;
	send_repeat(keyboard);
}

static void send_event(struct keyboard *keyboard, enum MwsInputKind kind, uint32_t code,
		       uint32_t time_ms, uint32_t wl_serial)
{
	input_send(keyboard->input,
		   (struct mws_msg_input_event){ .window_id = keyboard->window_id,
						 .kind = kind,
						 .time_ms = time_ms,
						 .code = code },
		   wl_serial);
}

void keyboard_enter(struct keyboard *keyboard, uint32_t window_id, uint32_t wl_serial)
{
	keyboard->window_id = window_id;
	keyboard->input->display->has_keyboard = window_id;
	keyboard->held_count = 0;
	keyboard->enter_serial = wl_serial;
	keyboard->entering = true;
}

void keyboard_flush_focus(struct keyboard *keyboard)
{
	if (!keyboard->entering)
		return;
	keyboard->entering = false;
	send_event(keyboard, MWS_INPUT_FOCUS_IN, 0, keyboard->event_ms, keyboard->enter_serial);
	send_modifiers(keyboard);
}

void keyboard_leave(struct keyboard *keyboard)
{
	keyboard_flush_focus(keyboard);
	send_event(keyboard, MWS_INPUT_FOCUS_OUT, 0, keyboard->event_ms, 0);
	keyboard->window_id = 0;
	keyboard->input->display->has_keyboard = false;
	keyboard->held_count = 0;
}

/* Only where guests can come: elsewhere these keys are the programs'. */
static bool decide_on_guests(struct display *display, char letter)
{
	static const char letters[] = { [MWS_DECIDE_ADMIT] = 'y',
					[MWS_DECIDE_REFUSE] = 'n',
					[MWS_DECIDE_RECLAIM] = 'c',
					[MWS_DECIDE_REMOVE] = 'x' };
	const char *found = letter ? memchr(letters, letter, sizeof(letters)) : NULL;
	if (!found || !(display->capabilities & MWS_CAP_SHARING))
		return false;
	display_send(display,
		     &(struct mws_msg){ .type = MWS_GUEST_DECIDE,
					.guest_decide.decision = found - letters });
	return true;
}

static bool take_chord(struct keyboard *keyboard, uint32_t code)
{
	struct display *display = keyboard->input->display;
	struct mws_bytes keymap = { keyboard->keymap.data, keyboard->keymap.size };
	if (display->paste.notify && mws_courier_may_send(display->courier) &&
	    chord_is_paste(keymap, &keyboard->modifiers, code))
		display->paste.notify(display->paste.data);
	char letter = chord_get_letter(keymap, &keyboard->modifiers, code);
	if (letter == 'd')
		display->listener->detach(display->data);
	else if (letter == 'g')
		keyboard->input->pointer_freed = true;
	else if (letter == 'k' && keyboard->window_id)
		display_send(
			display,
			&(struct mws_msg){ .type = MWS_WINDOW_CLOSE,
					   .window_close = { keyboard->window_id, .kill = true } });
	return letter == 'd' || letter == 'g' || letter == 'k' || decide_on_guests(display, letter);
}

void keyboard_key(struct keyboard *keyboard, uint32_t code, bool down, uint32_t time_ms,
		  uint32_t wl_serial)
{
	keyboard_flush_focus(keyboard);
	if (down && take_chord(keyboard, code))
		return;
	send_event(keyboard, down ? MWS_INPUT_KEY_PRESS : MWS_INPUT_KEY_RELEASE, code, time_ms,
		   wl_serial);

	size_t kept = 0;
	for (size_t i = 0; i < keyboard->held_count; i++)
		if (keyboard->held[i] != code)
			keyboard->held[kept++] = keyboard->held[i];
	keyboard->held_count = kept;
	if (!down || kept == KEYBOARD_MAX_HELD)
		return;
	keyboard->held[keyboard->held_count++] = code;
	keyboard->event_ms = time_ms;
	keyboard->event_us = mws_now_us();
	keyboard->confirm_us = keyboard->event_us + MWS_KEY_HELD_INTERVAL_MS * MWS_MS;
}

int64_t keyboard_get_deadline_us(const struct keyboard *keyboard)
{
	return keyboard->held_count ? keyboard->confirm_us : MWS_NEVER;
}

void keyboard_confirm_held(struct keyboard *keyboard)
{
	int64_t now_us = mws_now_us();
	if (now_us < keyboard_get_deadline_us(keyboard))
		return;
	/* Only the newest key repeats. */
	send_event(keyboard, MWS_INPUT_KEY_HELD, keyboard->held[keyboard->held_count - 1],
		   keyboard->event_ms + (now_us - keyboard->event_us) / MWS_MS, 0);
	keyboard->confirm_us = now_us + MWS_KEY_HELD_INTERVAL_MS * MWS_MS;
}

void keyboard_set_modifiers(struct keyboard *keyboard, struct mws_msg_modifiers modifiers)
{
	keyboard->modifiers = modifiers;
	if (!keyboard->entering)
		send_modifiers(keyboard);
}

void keyboard_announce(struct keyboard *keyboard)
{
	send_keymap(keyboard);
	send_repeat(keyboard);
	keyboard->held_count = 0;
	keyboard->entering = keyboard->window_id != 0;
	keyboard_flush_focus(keyboard);
}

bool keyboard_may_copy(const struct keyboard *keyboard)
{
	return keyboard->window_id || mws_now_us() - keyboard->input->last_us < LATE_COPY_US;
}

void keyboard_finish(struct keyboard *keyboard)
{
	keyboard_leave(keyboard);
	wl_array_release(&keyboard->keymap);
	*keyboard = (struct keyboard){ .input = keyboard->input };
}
