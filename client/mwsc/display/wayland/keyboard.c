#include "client/mwsc/display/wayland/keyboard.h"

#include "client/mwsc/display/wayland/chord.h"
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zstd.h>

enum {
	KEYMAP_PART_SIZE = 16000,
	KEYMAP_ZSTD_LEVEL = 3,
};

static void send_keymap(struct keyboard *keyboard)
{
	struct display *display = keyboard->input->display;
	struct mws_reader rest = { .rest = { keyboard->keymap.data, keyboard->keymap.size } };
	while (rest.rest.size) {
		struct mws_bytes part =
			mws_read_bytes(&rest, MWS_MIN(rest.rest.size, KEYMAP_PART_SIZE));
		display_send(display,
			     &(struct mws_msg){ .type = MWS_KEYMAP,
						.keymap = { .seat_id = display->seat_id,
							    .last = rest.rest.size == 0,
							    .part = part } });
	}
}

static void send_repeat(struct keyboard *keyboard)
{
	struct display *display = keyboard->input->display;
	keyboard->repeat.seat_id = display->seat_id;
	if (keyboard->has_repeat)
		display_send(display,
			     &(struct mws_msg){ .type = MWS_KEY_REPEAT,
						.key_repeat = keyboard->repeat });
}

static void send_modifiers(struct keyboard *keyboard)
{
	struct display *display = keyboard->input->display;
	keyboard->modifiers.seat_id = display->seat_id;
	display_send(display,
		     &(struct mws_msg){ .type = MWS_MODIFIERS, .modifiers = keyboard->modifiers });
}

/* Leaves packed empty on failure. */
static void compress_keymap(struct wl_array *packed, int fd, size_t size)
{
	void *text = mmap(NULL, size, PROT_READ, MAP_PRIVATE, fd, 0);
	if (text == MAP_FAILED)
		return;
	if (wl_array_add(packed, ZSTD_compressBound(size))) {
		size_t result =
			ZSTD_compress(packed->data, packed->size, text, size, KEYMAP_ZSTD_LEVEL);
		packed->size = ZSTD_isError(result) ? 0 : result;
	}
	munmap(text, size);
}

static void handle_keymap(void *data, struct wl_keyboard *wl_keyboard, uint32_t format, int32_t fd,
			  uint32_t size)
{
	struct keyboard *keyboard = data;
	struct wl_array packed = { 0 };
	if (format == WL_KEYBOARD_KEYMAP_FORMAT_XKB_V1 && size <= MWS_MAX_KEYMAP_SIZE)
		compress_keymap(&packed, fd, size);
	close(fd);
	/* Compositors send it again whenever the user touches another keyboard. */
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

static void handle_repeat_info(void *data, struct wl_keyboard *wl_keyboard, int32_t rate,
			       int32_t delay_ms)
{
	struct keyboard *keyboard = data;
	keyboard->repeat.per_second = MWS_CLAMP(rate, 0, 1000);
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

/* Keys that are down already were pressed for some other window, and are left out. */
static void handle_enter(void *data, struct wl_keyboard *wl_keyboard, uint32_t serial,
			 struct wl_surface *surface, struct wl_array *keys)
{
	struct keyboard *keyboard = data;
	keyboard->window_id = input_window_id(surface);
	keyboard->held_count = 0;
	keyboard->enter_serial = serial;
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

static void handle_leave(void *data, struct wl_keyboard *wl_keyboard, uint32_t serial,
			 struct wl_surface *surface)
{
	struct keyboard *keyboard = data;
	keyboard_flush_focus(keyboard);
	send_event(keyboard, MWS_INPUT_FOCUS_OUT, 0, keyboard->event_ms, serial);
	keyboard->window_id = 0;
	keyboard->held_count = 0;
}

static bool take_chord(struct keyboard *keyboard, uint32_t code)
{
	struct display *display = keyboard->input->display;
	struct mws_bytes keymap = { keyboard->keymap.data, keyboard->keymap.size };
	char letter = chord_get_letter(keymap, &keyboard->modifiers, code);
	if (letter == 'd')
		display->listener->detach(display->data);
	else if (letter == 'k' && keyboard->window_id)
		display_send(
			display,
			&(struct mws_msg){ .type = MWS_WINDOW_CLOSE,
					   .window_close = { keyboard->window_id, .kill = true } });
	return letter == 'd' || letter == 'k';
}

static void handle_key(void *data, struct wl_keyboard *wl_keyboard, uint32_t serial,
		       uint32_t time_ms, uint32_t code, uint32_t state)
{
	struct keyboard *keyboard = data;
	bool down = state == WL_KEYBOARD_KEY_STATE_PRESSED;
	keyboard_flush_focus(keyboard);
	if (down && take_chord(keyboard, code))
		return;
	send_event(keyboard, down ? MWS_INPUT_KEY_PRESS : MWS_INPUT_KEY_RELEASE, code, time_ms,
		   serial);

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

void keyboard_confirm_held(struct keyboard *keyboard)
{
	int64_t now_us = mws_now_us();
	if (!keyboard->held_count || now_us < keyboard->confirm_us)
		return;
	/* Only the newest key repeats. */
	send_event(keyboard, MWS_INPUT_KEY_HELD, keyboard->held[keyboard->held_count - 1],
		   keyboard->event_ms + (now_us - keyboard->event_us) / MWS_MS, 0);
	keyboard->confirm_us = now_us + MWS_KEY_HELD_INTERVAL_MS * MWS_MS;
}

static void handle_modifiers(void *data, struct wl_keyboard *wl_keyboard, uint32_t serial,
			     uint32_t depressed, uint32_t latched, uint32_t locked, uint32_t layout)
{
	struct keyboard *keyboard = data;
	keyboard->modifiers = (struct mws_msg_modifiers){ 0, depressed, latched, locked, layout };
	if (!keyboard->entering)
		send_modifiers(keyboard);
}

void keyboard_announce(struct keyboard *keyboard)
{
	if (!keyboard->wl_keyboard)
		return;
	send_keymap(keyboard);
	send_repeat(keyboard);
	keyboard->held_count = 0;
	keyboard->entering = keyboard->window_id != 0;
	keyboard_flush_focus(keyboard);
}

static const struct wl_keyboard_listener keyboard_listener = {
	.keymap = handle_keymap,
	.enter = handle_enter,
	.leave = handle_leave,
	.key = handle_key,
	.modifiers = handle_modifiers,
	.repeat_info = handle_repeat_info,
};

void keyboard_init(struct keyboard *keyboard, struct input *input, struct wl_keyboard *wl_keyboard)
{
	*keyboard = (struct keyboard){ .input = input, .wl_keyboard = wl_keyboard };
	wl_keyboard_add_listener(wl_keyboard, &keyboard_listener, keyboard);
}

void keyboard_finish(struct keyboard *keyboard)
{
	if (!keyboard->wl_keyboard)
		return;
	handle_leave(keyboard, NULL, 0, NULL);
	wl_keyboard_release(keyboard->wl_keyboard);
	wl_array_release(&keyboard->keymap);
	*keyboard = (struct keyboard){ 0 };
}
