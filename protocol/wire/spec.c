#include "protocol/wire/spec.h"

#include "protocol/wire/message.h"

static const struct {
	uint16_t first, last;
} route_streams[] = {
	[MWS_ROUTE_CONTROL] = { MWS_STREAM_CONTROL, MWS_STREAM_CONTROL },
	[MWS_ROUTE_RENDER] = { MWS_STREAM_RENDER, MWS_STREAM_RENDER },
	[MWS_ROUTE_INPUT] = { MWS_STREAM_INPUT, MWS_STREAM_INPUT },
	[MWS_ROUTE_VIDEO] = { MWS_STREAM_VIDEO, MWS_STREAM_VIDEO },
	[MWS_ROUTE_AUDIO] = { MWS_STREAM_AUDIO, MWS_STREAM_AUDIO },
	[MWS_ROUTE_BULK] = { MWS_STREAM_BULK_FIRST, MWS_STREAM_WINDOW_FIRST - 1 },
	[MWS_ROUTE_WINDOW] = { MWS_STREAM_WINDOW_FIRST, MWS_STREAM_COUNT - 1 },
	[MWS_ROUTE_ANY] = { 0, MWS_STREAM_COUNT - 1 },
};

bool mws_spec_is_private(uint16_t type)
{
	const struct mws_spec *spec = mws_spec_find(type);
	return spec && spec->flags & MWS_SPEC_WIPED;
}

bool mws_route_allows(enum mws_route route, uint16_t stream)
{
	return stream >= route_streams[route].first && stream <= route_streams[route].last;
}

uint16_t mws_route_stream(enum mws_route route)
{
	return route_streams[route].first;
}

const struct mws_spec *mws_spec_find(uint16_t type)
{
	switch (type) {
#define FIELD(c_type, name, kind, width, min, max) \
	{ #name, MWS_FIELD_##kind, width, offsetof(record, name), min, max },
#define MESSAGE(opcode, member, route, senders, phases, flags, ...) \
	case MWS_##opcode: { \
		typedef struct mws_msg_##member record; \
		static const struct mws_field fields[] = { __VA_ARGS__ }; \
		static const struct mws_spec spec = { \
			#opcode, \
			MWS_ROUTE_##route, \
			MWS_FROM_##senders, \
			MWS_PHASE_##phases, \
			MWS_SPEC_##flags, \
			{ fields, MWS_LENGTH(fields) }, \
		}; \
		return &spec; \
	}
#include "protocol/wire/messages.def"
	default:
		return NULL;
	}
}
