#include "protocol/desk/text.h"

#include "protocol/util/utf8.h"
#include <ctype.h>
#include <string.h>

/* U+FDD0 to U+FDEF, and the last two of each plane. */
static bool is_noncharacter(const char *character)
{
	const uint8_t *c = (const uint8_t *)character;
	size_t length = strlen(character);
	if (length == 3 && c[0] == 0xef && c[1] == 0xb7)
		return c[2] >= 0x90 && c[2] <= 0xaf;
	return length >= 3 && (c[length - 3] & 0xf) == 0xf && c[length - 2] == 0xbf &&
		c[length - 1] >= 0xbe;
}

/* Null for a byte that has no special treatment. */
static const char *substitute(uint8_t byte, enum mws_text_form form)
{
	switch (byte) {
	case '\n':
		return form == MWS_TEXT_LINE ? " " : "\n";
	case '\t':
		return " ";
	case '\r':
		return "";
	case '&':
		return form == MWS_TEXT_MARKUP ? "&amp;" : NULL;
	case '<':
		return form == MWS_TEXT_MARKUP ? "&lt;" : NULL;
	case '>':
		return form == MWS_TEXT_MARKUP ? "&gt;" : NULL;
	default:
		return NULL;
	}
}

const char *mws_text_clean(char *out, size_t capacity, struct mws_bytes text,
			   enum mws_text_form form)
{
	size_t used = 0;
	for (size_t at = 0, length; at < text.size; at += length) {
		length = 1;
		while (text.data[at] >= 0xc0 && length < 4 && at + length < text.size &&
		       (text.data[at + length] & 0xc0) == 0x80)
			length++;
		char character[5];
		mws_utf8_sanitize(character, sizeof(character), text.data + at, length);
		const char *shown = substitute(text.data[at], form);
		if (!shown)
			shown = is_noncharacter(character) ? "?" : character;
		if (used + strlen(shown) >= capacity)
			break;
		used = stpcpy(out + used, shown) - out;
	}
	out[used] = '\0';
	return out;
}

bool mws_icon_name_is_valid(struct mws_bytes name)
{
	for (size_t i = 0; i < name.size; i++)
		if (!isalnum(name.data[i]) && !(i && name.data[i] && strchr("._-+", name.data[i])))
			return false;
	return name.size <= UINT8_MAX;
}
