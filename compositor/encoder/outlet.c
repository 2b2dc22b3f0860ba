#include "compositor/encoder/outlet.h"

#include "protocol/util/clock.h"

#define DRAW_FIELDS_SIZE 5
#define DRAW_DATA_SIZE (MWS_MAX_MESSAGE_SIZE - MWS_HEADER_SIZE - DRAW_FIELDS_SIZE)

static size_t send_counted(struct outlet *outlet, const struct mws_msg *msg)
{
	uint64_t before = outlet->listener->sent_bytes(outlet->data);
	outlet->listener->send(outlet->data, msg);
	return outlet->listener->sent_bytes(outlet->data) - before;
}

static void charge(struct outlet *outlet, uint16_t stream, size_t size, int64_t pixels)
{
	struct mws_msg mark = { .type = MWS_DRAW_MARK, .stream = stream };
	mark.draw_mark.weight = budget_spend_exact(&outlet->budget, size, pixels);
	if (mark.draw_mark.weight)
		outlet->listener->send(outlet->data, &mark);
}

size_t outlet_send(struct outlet *outlet, const struct mws_msg *msg)
{
	size_t size = send_counted(outlet, msg);
	charge(outlet, msg->stream, size, 0);
	return size;
}

static struct mws_bytes read_at_most(struct mws_reader *reader, size_t size)
{
	return mws_read_bytes(reader, MWS_MIN(reader->rest.size, size));
}

size_t outlet_send_batch(struct outlet *outlet, uint16_t stream, uint32_t window_id,
			 const struct mws_draw_batch *batch, enum MwsDrawPart part)
{
	struct mws_msg msg = { .type = MWS_DRAW, .stream = stream, .draw.window_id = window_id };
	size_t size = 0;
	for (struct mws_reader reader = { .rest = batch->bytes }; reader.rest.size;) {
		msg.draw.data = read_at_most(&reader, DRAW_DATA_SIZE);
		msg.draw.part = reader.rest.size ? MWS_DRAW_FRAGMENT : part;
		size += send_counted(outlet, &msg);
	}
	charge(outlet, stream, size, batch->pixels);
	return size;
}

void outlet_send_frame(struct outlet *outlet, uint32_t video_id, uint32_t number,
		       const struct mws_av1_frame *frame)
{
	struct mws_msg msg = {
		.type = MWS_AV1_FRAME,
		.av1_frame = { .video_id = video_id,
			       .number = number,
			       .size = frame->bytes.size,
			       .key = frame->key },
	};
	size_t size = 0;
	for (struct mws_reader reader = { .rest = frame->bytes }; reader.rest.size;) {
		msg.av1_frame.data = read_at_most(&reader, MWS_VIDEO_FRAGMENT_SIZE);
		size += send_counted(outlet, &msg);
		msg.av1_frame.fragment++;
	}
	budget_spend_video(&outlet->budget, size, mws_now_us());
}
