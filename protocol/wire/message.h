/* Messages as C values, and their way to and from bytes. */
#pragma once

#include "protocol/wire/fault.h"
#include "protocol/wire/internal.h"
#include "protocol/wire/spec.h"
#include <mws_protocol.h>

/* struct mws_msg_query and its like. */
#define FIELD(c_type, name, kind, width, min, max) c_type name;
#define MESSAGE(opcode, member, route, senders, phases, flags, ...) \
	struct mws_msg_##member { \
		__VA_ARGS__ \
	};
#include "protocol/wire/messages.def"

/* Its strings are borrowed: from the sender's memory, or from the frame that was unpacked. */
struct mws_msg {
	uint16_t type;
	/* A sender may leave this 0 for the first stream of the message's route. */
	uint16_t stream;
	union {
#define MESSAGE(opcode, member, ...) struct mws_msg_##member member;
#include "protocol/wire/messages.def" // NOLINT(readability-duplicate-include)
	};
};

/* One whole message, header included, and the stream that carries it. */
struct mws_frame {
	uint16_t stream;
	struct mws_bytes bytes;
};

/*
 * Appends msg to writer, and points frame at it. Fails, and logs why, only through a mistake of
 * the caller: a field outside its limits, a wrong stream, or no room.
 */
bool mws_msg_pack(const struct mws_msg *msg, struct mws_writer *writer, struct mws_frame *frame);

/* Checks the header, the size, the stream and every field. It resets fault, and sets its type. */
bool mws_msg_unpack(struct mws_frame frame, struct mws_msg *msg, struct mws_fault *fault);

/* As mws_msg_unpack, for what came over the network: checks the direction and the phase too. */
bool mws_msg_receive(struct mws_frame frame, enum mws_sender sender, enum mws_phase phase,
		     struct mws_msg *msg, struct mws_fault *fault);

/* Whether it may hold a secret, or what a user types. It need not have been checked. */
bool mws_frame_is_private(struct mws_frame frame);
/* Zeroes it if so. For whoever owns its bytes, once it has passed. */
void mws_frame_wipe(struct mws_frame frame);

/* A copy that owns its strings, for the caller to free; null if msg cannot be packed. */
struct mws_msg *mws_msg_dup(const struct mws_msg *msg);
/* Whether they would be the same on the wire. */
bool mws_msg_equal(const struct mws_msg *a, const struct mws_msg *b);

/* "QUERY" and its like, for messages to people. */
const char *mws_msg_name(uint16_t type);

/* The refusal of a valid message that this end has no use for; returns false. */
bool mws_msg_unsupported(const struct mws_msg *msg, struct mws_fault *fault);

/* Prints msg if MWS_DEBUG names "wire". direction is "->" or "<-". */
void mws_msg_trace(const char *direction, const struct mws_msg *msg);
