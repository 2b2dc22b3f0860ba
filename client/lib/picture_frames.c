#include "client/lib/picture_frames.h"

#include <stdlib.h>
#include <string.h>

#define MAX_HELD_SIZE ((size_t)2 * MWS_MAX_VIDEO_FRAME_SIZE)

static struct mws_video_frame *take_oldest(struct mws_video_frames *frames)
{
	struct mws_video_frame *frame = frames->held[0];
	memmove(frames->held, frames->held + 1, --frames->count * sizeof(frames->held[0]));
	frames->size -= frame->size;
	return frame;
}

void mws_video_frames_finish(struct mws_video_frames *frames)
{
	for (int i = 0; i < frames->count; i++)
		free(frames->held[i]);
	*frames = (struct mws_video_frames){ 0 };
}

static struct mws_video_frame *find_or_add(struct mws_video_frames *frames,
					   const struct mws_msg_av1_frame *fragment)
{
	for (int i = frames->count; i-- > 0;)
		if (frames->held[i]->number == fragment->number)
			return frames->held[i];
	while (frames->count == MWS_MAX_HELD_FRAMES ||
	       (frames->count && frames->size + fragment->size > MAX_HELD_SIZE))
		free(take_oldest(frames));

	uint32_t count = (fragment->size + MWS_VIDEO_FRAGMENT_SIZE - 1) / MWS_VIDEO_FRAGMENT_SIZE;
	struct mws_video_frame *frame = malloc(sizeof(*frame) + fragment->size + count);
	if (!frame)
		return NULL;
	*frame = (struct mws_video_frame){ fragment->number, fragment->size, fragment->key, count };
	memset(frame->data + frame->size, 0, count);
	int i = frames->count++;
	for (; i > 0 && frames->held[i - 1]->number > frame->number; i--)
		frames->held[i] = frames->held[i - 1];
	frames->held[i] = frame;
	frames->size += frame->size;
	return frame;
}

bool mws_video_frames_add(struct mws_video_frames *frames, const struct mws_msg_av1_frame *fragment)
{
	size_t offset = (size_t)fragment->fragment * MWS_VIDEO_FRAGMENT_SIZE;
	if (offset >= fragment->size ||
	    fragment->data.size != MWS_MIN(fragment->size - offset, MWS_VIDEO_FRAGMENT_SIZE))
		return false;
	struct mws_video_frame *frame =
		fragment->number >= frames->next ? find_or_add(frames, fragment) : NULL;
	if (!frame)
		return true;
	if (frame->size != fragment->size || frame->key != fragment->key)
		return false;
	uint8_t *arrived = &frame->data[frame->size + fragment->fragment];
	if (!*arrived) {
		*arrived = 1;
		frame->missing--;
		memcpy(frame->data + offset, fragment->data.data, fragment->data.size);
	}
	return true;
}

struct mws_video_frame *mws_video_frames_take(struct mws_video_frames *frames)
{
	/* A whole key frame makes all before it needless. */
	int chosen = -1;
	for (int i = 0; i < frames->count; i++) {
		const struct mws_video_frame *frame = frames->held[i];
		if (!frame->missing &&
		    (frame->key || (frames->in_step && frame->number == frames->next)))
			chosen = i;
	}
	if (chosen < 0)
		return NULL;
	while (chosen--)
		free(take_oldest(frames));
	struct mws_video_frame *frame = take_oldest(frames);
	frames->next = (uint64_t)frame->number + 1;
	frames->in_step = true;
	return frame;
}
