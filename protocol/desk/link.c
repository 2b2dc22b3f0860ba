#include "protocol/desk/link.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <mws_protocol.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_allowed(uint8_t c)
{
	return c && c < 0x80 && (isalnum(c) || strchr("-._~:/?#[]@!$&'()*+,;=%", c));
}

static bool starts_with(const char *text, const char *prefix)
{
	return strncasecmp(text, prefix, strlen(prefix)) == 0;
}

/* Some mail programs would send the file that "attach=" names. Any letter may be escaped. */
static bool may_attach(const char *link)
{
	for (const char *field = strchr(link, '?'); field; field = strpbrk(field + 1, "?&;")) {
		size_t length = strcspn(field + 1, "=?&;");
		if (field[1 + length] == '=' &&
		    (starts_with(field + 1, "attach") || memchr(field + 1, '%', length)))
			return true;
	}
	return false;
}

bool mws_link_check(struct mws_bytes link, struct mws_error *error)
{
	char text[MWS_MAX_LINK_SIZE + 1];
	if (link.size > MWS_MAX_LINK_SIZE)
		return mws_fail(error, "a link may have at most %d bytes", MWS_MAX_LINK_SIZE);
	for (size_t i = 0; i < link.size; i++)
		if (!is_allowed(link.data[i]))
			return mws_fail(error, "a link may not have the byte 0x%02x", link.data[i]);
	snprintf(text, sizeof(text), "%.*s", MWS_TEXT_ARGS(link));
	if (starts_with(text, "mailto:"))
		return !may_attach(text) || mws_fail(error, "a mailto link may not attach a file");
	return starts_with(text, "http://") || starts_with(text, "https://") ||
		mws_fail(error, "only http, https and mailto links are opened");
}

void mws_link_encode(const char *text, struct mws_writer *writer)
{
	for (const uint8_t *c = (const uint8_t *)text; *c; c++) {
		char piece[4];
		snprintf(piece, sizeof(piece), is_allowed(*c) ? "%c" : "%%%02X", *c);
		mws_write_bytes(writer, mws_text(piece));
	}
}

bool mws_link_is_loopback(const char *link)
{
	const char *start = strstr(link, "://");
	if (!start || starts_with(link, "mailto:"))
		return false;
	start += strlen("://");
	const char *at = memrchr(start, '@', strcspn(start, "/?#"));
	start = at ? at + 1 : start;
	char host[256];
	snprintf(host, sizeof(host), "%.*s", (int)strcspn(start, ":/?#"), start);
	const char *last = strrchr(host, '.');
	struct in_addr address;
	if (inet_pton(AF_INET, host, &address) == 1)
		return ntohl(address.s_addr) >> 24 == 127 || !address.s_addr;
	return starts_with(start, "[::1]") || strcasecmp(last ? last + 1 : host, "localhost") == 0;
}
