#include "client/lib/stay.h"

#include <stdlib.h>
#include <string.h>

/* Far more than a session sends before it hears anything back. */
#define MAX_EARLY_BYTES (32 << 20)

struct mws_early_frame {
	STAILQ_ENTRY(mws_early_frame) link;
	uint32_t mark;
	struct mws_frame frame;
	uint8_t bytes[];
};

void mws_stay_init(struct mws_stay *stay)
{
	memset(stay, 0, sizeof(*stay));
	STAILQ_INIT(&stay->early);
}

static void drop_first(struct mws_stay *stay)
{
	struct mws_early_frame *early = STAILQ_FIRST(&stay->early);
	STAILQ_REMOVE_HEAD(&stay->early, link);
	stay->early_bytes -= sizeof(*early) + early->frame.bytes.size;
	free(early);
}

void mws_stay_finish(struct mws_stay *stay)
{
	while (!STAILQ_EMPTY(&stay->early))
		drop_first(stay);
}

bool mws_stay_add_offer(struct mws_stay *stay, struct mws_bytes sessions, struct mws_fault *fault)
{
	for (struct mws_reader reader = { .rest = sessions }; reader.rest.size;) {
		if (stay->offer_count == MWS_MAX_OFFERED)
			return mws_fatal(fault, MWS_ERROR_RESOURCE,
					 "more than %d sessions were offered", MWS_MAX_OFFERED);
		if (!mws_session_entry_read(&stay->offer[stay->offer_count], &reader))
			return mws_fatal(fault, MWS_ERROR_PROTOCOL,
					 "the list of sessions is malformed");
		stay->offer_count++;
	}
	return true;
}

static bool hold(struct mws_stay *stay, struct mws_frame frame, uint32_t mark,
		 struct mws_fault *fault)
{
	size_t size = sizeof(struct mws_early_frame) + frame.bytes.size;
	struct mws_early_frame *early =
		stay->early_bytes + size <= MAX_EARLY_BYTES ? malloc(size) : NULL;
	if (!early)
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "too much came ahead of its session");
	memcpy(early->bytes, frame.bytes.data, frame.bytes.size);
	early->mark = mark;
	early->frame = (struct mws_frame){ frame.stream, { early->bytes, frame.bytes.size } };
	stay->early_bytes += size;
	STAILQ_INSERT_TAIL(&stay->early, early, link);
	return true;
}

bool mws_stay_sort(struct mws_stay *stay, struct mws_frame frame, const struct mws_msg *msg,
		   bool *is_current, struct mws_fault *fault)
{
	struct mws_marks *marks = &stay->marks;
	*is_current = false;
	if (msg->type == MWS_ATTACHMENT) {
		mws_marks_note(marks, frame.stream, msg->attachment.number);
		return true;
	}
	if (msg->type == MWS_SESSION_RESUME_COMPLETE) {
		uint32_t number = msg->session_resume_complete.attachment;
		if (number != marks->current + 2)
			return mws_fatal(fault, MWS_ERROR_PROTOCOL, "attachment %u is out of turn",
					 number);
		mws_marks_move(marks, number);
		mws_marks_note(marks, frame.stream, number);
	}
	enum mws_age age = mws_marks_get_age(marks, frame.stream);
	*is_current = age == MWS_AGE_CURRENT;
	return age != MWS_AGE_FUTURE || hold(stay, frame, marks->received[frame.stream], fault);
}

void mws_stay_replay(struct mws_stay *stay, void (*handle)(void *data, struct mws_frame frame),
		     void *data)
{
	STAILQ_HEAD(, mws_early_frame) later = STAILQ_HEAD_INITIALIZER(later);
	for (struct mws_early_frame *early; (early = STAILQ_FIRST(&stay->early));) {
		if (early->mark > stay->marks.current) {
			STAILQ_REMOVE_HEAD(&stay->early, link);
			STAILQ_INSERT_TAIL(&later, early, link);
			continue;
		}
		/* Its stream may have been marked again since. */
		uint32_t *mark = &stay->marks.received[early->frame.stream], latest = *mark;
		*mark = early->mark;
		handle(data, early->frame);
		*mark = latest;
		drop_first(stay);
	}
	STAILQ_CONCAT(&stay->early, &later);
}
