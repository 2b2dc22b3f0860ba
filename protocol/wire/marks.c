#include "protocol/wire/marks.h"

/* Video has no order to mark. Its frames name their windows, which no two sessions share. */
static bool is_ordered(uint16_t stream)
{
	return stream != MWS_STREAM_VIDEO && stream < MWS_STREAM_COUNT;
}

void mws_marks_move(struct mws_marks *marks, uint32_t attachment)
{
	marks->current = attachment - 1;
}

bool mws_marks_take_due(struct mws_marks *marks, uint16_t stream, struct mws_writer *writer,
			struct mws_frame *mark)
{
	if (!is_ordered(stream) || marks->sent[stream] == marks->current)
		return false;
	marks->sent[stream] = marks->current;
	return mws_msg_pack(&(struct mws_msg){ .type = MWS_ATTACHMENT,
					       .stream = stream,
					       .attachment.number = marks->current + 1 },
			    writer, mark);
}

void mws_marks_note(struct mws_marks *marks, uint16_t stream, uint32_t attachment)
{
	if (is_ordered(stream))
		marks->received[stream] = attachment - 1;
}

enum mws_age mws_marks_get_age(const struct mws_marks *marks, uint16_t stream)
{
	if (!is_ordered(stream) || marks->received[stream] == marks->current)
		return MWS_AGE_CURRENT;
	return marks->received[stream] < marks->current ? MWS_AGE_PAST : MWS_AGE_FUTURE;
}
