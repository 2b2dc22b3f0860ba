/*
 * Keeps attachments apart when an association moves to another session. Streams overtake each
 * other, so each end marks a stream with MWS_ATTACHMENT before it first uses it after a move.
 */
#pragma once

#include "protocol/wire/message.h"

#define MWS_MARK_SIZE (MWS_HEADER_SIZE + 4)

/* The numbers count moves, so zeroed is right for an association's first attachment. */
struct mws_marks {
	uint32_t current;
	uint32_t sent[MWS_STREAM_COUNT], received[MWS_STREAM_COUNT];
};

enum mws_age {
	MWS_AGE_PAST,
	MWS_AGE_CURRENT,
	MWS_AGE_FUTURE, /* it has overtaken the news of its attachment */
};

void mws_marks_move(struct mws_marks *marks, uint32_t attachment);
/* Whether a mark must go on stream before its next message. If so, packs it into writer. */
bool mws_marks_take_due(struct mws_marks *marks, uint16_t stream, struct mws_writer *writer,
			struct mws_frame *mark);
void mws_marks_note(struct mws_marks *marks, uint16_t stream, uint32_t attachment);
/* Of what arrives on stream now. */
enum mws_age mws_marks_get_age(const struct mws_marks *marks, uint16_t stream);
