#include "protocol/util/utf8.h"

#include <assert.h>
#include <stdint.h>
#include <string.h>

/* Returns the length of the first character, or 0 if it is malformed. */
static size_t decode(const uint8_t *text, size_t size, uint32_t *character)
{
	static const uint32_t smallest[] = { [2] = 0x80, [3] = 0x800, [4] = 0x10000 };
	if (text[0] < 0x80) {
		*character = text[0];
		return 1;
	}
	size_t length = text[0] >= 0xf0 ? 4 : text[0] >= 0xe0 ? 3 : 2;
	if (text[0] < 0xc0 || text[0] >= 0xf8 || length > size)
		return 0;
	uint32_t c = text[0] & (0x7f >> length);
	for (size_t i = 1; i < length; i++) {
		if ((text[i] & 0xc0) != 0x80)
			return 0;
		c = c << 6 | (text[i] & 0x3f);
	}
	if (c < smallest[length] || c > 0x10ffff || (c >= 0xd800 && c <= 0xdfff))
		return 0;
	*character = c;
	return length;
}

static bool is_control(uint32_t c)
{
	return c < 0x20 || (c >= 0x7f && c <= 0x9f) || (c >= 0x2028 && c <= 0x202e) ||
		(c >= 0x2066 && c <= 0x2069);
}

bool mws_utf8_is_valid(const void *text, size_t size)
{
	const uint8_t *bytes = text;
	for (size_t at = 0, length; at < size; at += length) {
		uint32_t c;
		length = decode(bytes + at, size - at, &c);
		if (!length || !c)
			return false;
	}
	return true;
}

size_t mws_utf8_sanitize(char *out, size_t capacity, const void *text, size_t size)
{
	assert(capacity > 0);
	const uint8_t *bytes = text;
	size_t used = 0;
	for (size_t at = 0; at < size;) {
		uint32_t c;
		size_t length = decode(bytes + at, size - at, &c);
		bool keep = length && !is_control(c);
		size_t written = keep ? length : 1;
		if (used + written >= capacity)
			break;
		memmove(out + used, keep ? bytes + at : (const uint8_t *)"?", written);
		used += written;
		at += length ? length : 1;
	}
	out[used] = '\0';
	return used;
}

bool mws_utf8_is_boundary(const void *text, size_t size, size_t offset)
{
	return offset == size ||
		(offset < size && (((const uint8_t *)text)[offset] & 0xc0) != 0x80);
}
