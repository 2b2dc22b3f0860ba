#include "protocol/transfer/types.h"

#include "protocol/transfer/uris.h"
#include "protocol/util/utf8.h"
#include <stdio.h>
#include <string.h>

bool mws_type_is_valid(const char *type)
{
	size_t length = strlen(type);
	return length > 0 && length <= UINT8_MAX && mws_utf8_is_valid(type, length);
}

bool mws_type_lists_files(const char *type)
{
	return strcmp(type, MWS_URI_LIST_TYPE) == 0 ||
		strcmp(type, "x-special/gnome-copied-files") == 0 ||
		strcmp(type, "x-special/mate-copied-files") == 0;
}

bool mws_type_is_bound_to_machine(const char *type)
{
	static const char *const types[] = {
		"application/vnd.portal.files",   "application/vnd.portal.filetransfer",
		"application/x-kde-cutselection", "application/x-kde-source-id",
		"application/x-kde4-urilist",     "x-special/gnome-icon-list",
	};
	for (size_t i = 0; i < MWS_LENGTH(types); i++)
		if (strcmp(type, types[i]) == 0)
			return true;
	return false;
}

void mws_types_add(struct mws_types *types, const char *type)
{
	if (!mws_type_is_valid(type) || types->list[0] == UINT8_MAX)
		return;
	struct mws_writer names = { .data = types->list + 1,
				    .capacity = sizeof(types->list) - 1,
				    .size = types->names_size };
	mws_write_string(&names, 1, mws_text(type));
	if (names.failed)
		return;
	types->names_size = names.size;
	types->list[0]++;
}

struct mws_bytes mws_types_get(const struct mws_types *types)
{
	return (struct mws_bytes){ types->list, 1 + types->names_size };
}

void mws_types_each(struct mws_bytes list, void (*visit)(void *data, const char *type), void *data)
{
	struct mws_reader reader = { .rest = list };
	for (uint64_t count = mws_read_uint(&reader, 1); count > 0; count--) {
		struct mws_bytes name = mws_read_string(&reader, 1);
		char type[UINT8_MAX + 1];
		snprintf(type, sizeof(type), "%.*s", MWS_TEXT_ARGS(name));
		visit(data, type);
	}
}

bool mws_types_contain(struct mws_bytes list, const char *type)
{
	struct mws_reader reader = { .rest = list };
	for (uint64_t count = mws_read_uint(&reader, 1); count > 0; count--)
		if (mws_bytes_equal(mws_read_string(&reader, 1), mws_text(type)))
			return true;
	return false;
}

static uint32_t choose_ways(int way, uint32_t in, uint32_t out)
{
	return (uint32_t[]){ in | out, in, out, 0 }[way];
}

uint32_t mws_clipboard_capabilities(int way)
{
	return choose_ways(way, MWS_CAP_CLIPBOARD_IN, MWS_CAP_CLIPBOARD_OUT);
}

uint32_t mws_files_capabilities(int way, int clipboard_way)
{
	return choose_ways(way, MWS_CAP_FILES_IN, MWS_CAP_FILES_OUT) &
		choose_ways(clipboard_way, MWS_CAP_FILES_IN, MWS_CAP_FILES_OUT);
}
