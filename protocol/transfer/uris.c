#include "protocol/transfer/uris.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool ends_line(uint8_t byte)
{
	return byte == '\r' || byte == '\n' || byte == '\0';
}

bool mws_uris_next(struct mws_bytes *rest, struct mws_bytes *uri)
{
	while (rest->size) {
		*uri = (struct mws_bytes){ rest->data, 0 };
		while (uri->size < rest->size && !ends_line(rest->data[uri->size]))
			uri->size++;
		size_t taken = MWS_MIN(uri->size + 1, rest->size);
		*rest = (struct mws_bytes){ rest->data + taken, rest->size - taken };
		if (uri->size && uri->data[0] != '#')
			return true;
	}
	return false;
}

static bool skip(struct mws_bytes *text, const char *prefix)
{
	size_t size = strlen(prefix);
	if (text->size < size || strncasecmp((const char *)text->data, prefix, size) != 0)
		return false;
	*text = (struct mws_bytes){ text->data + size, text->size - size };
	return true;
}

static void skip_own_host(struct mws_bytes *text)
{
	char host[HOST_NAME_MAX + 1] = "";
	if (text->size && text->data[0] != '/' &&
	    (gethostname(host, sizeof(host) - 1) < 0 || !skip(text, host)))
		skip(text, "localhost");
}

bool mws_uri_to_path(struct mws_bytes uri, struct mws_path *path)
{
	if (!skip(&uri, "file:"))
		return false;
	if (skip(&uri, "//"))
		skip_own_host(&uri);
	if (!uri.size || uri.data[0] != '/')
		return false;
	size_t length = 0;
	for (size_t i = 0; i < uri.size; i++) {
		char byte = uri.data[i];
		if (byte == '%' && i + 2 < uri.size && isxdigit(uri.data[i + 1]) &&
		    isxdigit(uri.data[i + 2])) {
			byte = strtol((char[]){ uri.data[i + 1], uri.data[i + 2], '\0' }, NULL, 16);
			i += 2;
		}
		if (!byte || length == sizeof(path->text) - 1)
			return false;
		path->text[length++] = byte;
	}
	path->text[length] = '\0';
	return true;
}

bool mws_uri_is_link(struct mws_bytes uri)
{
	size_t size = 0;
	while (size < uri.size &&
	       (isalnum(uri.data[size]) || (uri.data[size] && strchr("+-.", uri.data[size]))))
		size++;
	return size && size < uri.size && uri.data[size] == ':' && !skip(&uri, "file:");
}

void mws_uri_print(FILE *out, const char *path)
{
	fputs("file://", out);
	for (const uint8_t *byte = (const uint8_t *)path; *byte; byte++)
		fprintf(out, isalnum(*byte) || strchr("/-._~", *byte) ? "%c" : "%%%02X", *byte);
}
