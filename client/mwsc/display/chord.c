#include "client/mwsc/display/chord.h"

#include <linux/input-event-codes.h>
#include <stdlib.h>
#include <string.h>
#include <xkbcommon/xkbcommon.h>
#include <zstd.h>

enum {
	/* Shift, Control and Mod1, whose bits every keymap shares. */
	SHIFT = 1 << 0,
	CONTROL = 1 << 2,
	CHORD_MODIFIERS = SHIFT | CONTROL | 1 << 3,
	XKB_EVDEV_OFFSET = 8,
};

/* Only once the modifiers are down, which keeps it out of the time to a first window. */
static struct xkb_keymap *compile(struct mws_bytes packed)
{
	char *text = malloc(MWS_MAX_KEYMAP_SIZE);
	struct xkb_context *context = xkb_context_new(XKB_CONTEXT_NO_DEFAULT_INCLUDES);
	size_t size =
		text ? ZSTD_decompress(text, MWS_MAX_KEYMAP_SIZE, packed.data, packed.size) : 0;
	struct xkb_keymap *keymap = context && size && !ZSTD_isError(size)
		? xkb_keymap_new_from_buffer(context, text, strnlen(text, size),
					     XKB_KEYMAP_FORMAT_TEXT_V1, 0)
		: NULL;
	xkb_context_unref(context);
	free(text);
	return keymap;
}

/* Without modifiers. */
static uint32_t get_character(struct xkb_keymap *keymap, uint32_t code, uint32_t layout)
{
	const xkb_keysym_t *symbols;
	int count = xkb_keymap_key_get_syms_by_level(keymap, code + XKB_EVDEV_OFFSET, layout, 0,
						     &symbols);
	return count == 1 ? xkb_keysym_to_utf32(*symbols) : 0;
}

static uint32_t get_us_letter(uint32_t code)
{
	static const char home_row[] = "asdfghjkl";
	if (code == KEY_V)
		return 'v';
	return code >= KEY_A && code <= KEY_L ? home_row[code - KEY_A] : 0;
}

static char get_letter(struct mws_bytes packed, uint32_t layout, uint32_t code)
{
	struct xkb_keymap *keymap = compile(packed);
	if (!keymap)
		return 0;
	uint32_t character = get_character(keymap, code, layout);
	for (uint32_t i = 0; character > 0x7f && i < xkb_keymap_num_layouts(keymap); i++)
		character = get_character(keymap, code, i);
	xkb_keymap_unref(keymap);
	if (character > 0x7f)
		character = get_us_letter(code);
	return (char)(character >= 'a' && character <= 'z' ? character : 0);
}

static uint32_t get_held(const struct mws_msg_modifiers *modifiers)
{
	return (modifiers->depressed | modifiers->latched) & CHORD_MODIFIERS;
}

char chord_get_letter(struct mws_bytes packed, const struct mws_msg_modifiers *modifiers,
		      uint32_t code)
{
	return get_held(modifiers) == CHORD_MODIFIERS ? get_letter(packed, modifiers->layout, code)
						      : 0;
}

bool chord_is_paste(struct mws_bytes packed, const struct mws_msg_modifiers *modifiers,
		    uint32_t code)
{
	uint32_t held = get_held(modifiers);
	return code == KEY_PASTE || (code == KEY_INSERT && held == SHIFT) ||
		((held & ~SHIFT) == CONTROL && get_letter(packed, modifiers->layout, code) == 'v');
}
