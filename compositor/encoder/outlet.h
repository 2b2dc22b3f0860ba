/* The encoder's way to the link: cuts what was coded into messages, and charges the budget. */
#pragma once

#include "compositor/encoder/budget.h"
#include "compositor/encoder/encoder.h"
#include "protocol/codec/av1.h"
#include "protocol/codec/draw.h"

struct outlet {
	const struct encoder_listener *listener;
	void *data;
	struct budget budget;
};

/* For the small messages that go with drawing. These two return the bytes that they sent. */
size_t outlet_send(struct outlet *outlet, const struct mws_msg *msg);
size_t outlet_send_batch(struct outlet *outlet, uint16_t stream, uint32_t window_id,
			 const struct mws_draw_batch *batch, enum MwsDrawPart part);

/* The frame has 1 to MWS_MAX_VIDEO_FRAME_SIZE bytes. */
void outlet_send_frame(struct outlet *outlet, uint32_t video_id, uint32_t number,
		       const struct mws_av1_frame *frame);
