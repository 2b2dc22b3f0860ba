#include "protocol/transfer/types.h"

#include "protocol/util/utf8.h"
#include <stdio.h>
#include <string.h>

bool mws_type_is_valid(const char *type)
{
	size_t length = strlen(type);
	return length > 0 && length <= UINT8_MAX && mws_utf8_is_valid(type, length);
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

uint32_t mws_clipboard_capabilities(int way)
{
	static const uint32_t ways[] = { MWS_CAP_CLIPBOARD_IN | MWS_CAP_CLIPBOARD_OUT,
					 MWS_CAP_CLIPBOARD_IN, MWS_CAP_CLIPBOARD_OUT, 0 };
	return ways[way];
}
