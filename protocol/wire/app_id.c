#include "protocol/wire/app_id.h"

#include <stdio.h>
#include <string.h>

#define PLAIN "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789._-"

bool mws_app_id_encode(struct mws_app_id *id, const char *name)
{
	size_t size = 0;
	for (; *name && size < sizeof(id->text); name++)
		size += snprintf(id->text + size, sizeof(id->text) - size,
				 strchr(PLAIN, *name) ? "%c" : "+%02X", (uint8_t)*name);
	return size && size < sizeof(id->text);
}

bool mws_app_id_parse(struct mws_app_id *id, struct mws_bytes text)
{
	snprintf(id->text, sizeof(id->text), "%.*s", MWS_TEXT_ARGS(text));
	return text.size && strspn(id->text, PLAIN "+") == text.size;
}
