/* What messages.def says of each opcode. */
#pragma once

#include "protocol/wire/record.h"

/* The streams that a message may take. */
enum mws_route {
	MWS_ROUTE_CONTROL,
	MWS_ROUTE_RENDER,
	MWS_ROUTE_INPUT,
	MWS_ROUTE_VIDEO,
	MWS_ROUTE_AUDIO,
	MWS_ROUTE_BULK,
	MWS_ROUTE_WINDOW,
	MWS_ROUTE_ANY,
};

enum mws_sender {
	MWS_FROM_NOBODY = 0, /* internal */
	MWS_FROM_CLIENT = 1 << 0,
	MWS_FROM_SERVER = 1 << 1,
	MWS_FROM_BOTH = MWS_FROM_CLIENT | MWS_FROM_SERVER,
};

enum mws_phase {
	MWS_PHASE_GREETING = 1 << 0, /* up to AUTH_CHALLENGE */
	MWS_PHASE_LOGIN = 1 << 1, /* up to SESSION_INFO */
	MWS_PHASE_ACTIVE = 1 << 2,
	MWS_PHASE_ANY = MWS_PHASE_GREETING | MWS_PHASE_LOGIN | MWS_PHASE_ACTIVE,
};

enum mws_spec_flag {
	MWS_SPEC_PLAIN = 0,
	MWS_SPEC_EXACT = 1 << 0, /* the draft fixes the payload: nothing may follow it */
	MWS_SPEC_UNTRACED = 1 << 1, /* traces leave its fields out */
	MWS_SPEC_WIPED = 1 << 2, /* no buffer keeps it once it has passed */
	MWS_SPEC_PRIVATE = MWS_SPEC_UNTRACED | MWS_SPEC_WIPED,
	MWS_SPEC_CREDENTIAL = MWS_SPEC_EXACT | MWS_SPEC_WIPED,
};

struct mws_spec {
	const char *name;
	enum mws_route route;
	enum mws_sender senders;
	enum mws_phase phases;
	enum mws_spec_flag flags;
	struct mws_schema schema;
};

/* Null for an unknown opcode. */
const struct mws_spec *mws_spec_find(uint16_t type);

bool mws_spec_is_private(uint16_t type);

bool mws_route_allows(enum mws_route route, uint16_t stream);
/* The lowest stream of a route. */
uint16_t mws_route_stream(enum mws_route route);
