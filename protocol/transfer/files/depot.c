#include "protocol/transfer/files/depot.h"

#include "protocol/util/utf8.h"

#define PROGRESS_US (250 * MWS_MS)

void depot_send(struct depot *depot, struct mws_msg msg)
{
	mws_channel_send(depot->owner, &msg);
}

void depot_send_end(struct depot *depot, uint64_t parcel_id, enum MwsFilesOutcome outcome,
		    const char *detail)
{
	struct mws_error clean;
	struct mws_bytes text = mws_text(detail);
	mws_utf8_sanitize(clean.text, sizeof(clean.text), text.data, text.size);
	depot_send(depot,
		   (struct mws_msg){ .type = MWS_FILES_END,
				     .files_end = { parcel_id, outcome, mws_text(clean.text) } });
}

void depot_tell(struct depot *depot, struct parcel *parcel)
{
	struct mws_msg msg = { .type = MWS_COURIER_NEWS, .courier_news = parcel->news };
	msg.courier_news.name = mws_text(parcel->name.text);
	msg.courier_news.detail = mws_text(parcel->detail.text);
	parcel->told_us = mws_now_us();
	depot_send(depot, msg);
	calls_for_each(call, &depot->calls) {
		if (call->parcel != parcel || !call->caller)
			continue;
		/* A caller that was stopped keeps room in its socket for the outcome. */
		struct pollfd room = { .fd = call->out, .events = POLLOUT };
		if (parcel->news.stage == MWS_PARCEL_OVER || poll(&room, 1, 0) > 0)
			mws_channel_send(call->caller, &msg);
		mws_channel_flush(call->caller);
	}
}

void depot_tell_progress(struct depot *depot, struct parcel *parcel)
{
	if (mws_now_us() >= parcel->told_us + PROGRESS_US)
		depot_tell(depot, parcel);
}

enum MwsFilesOutcome verdict_get_outcome(const struct mws_msg_courier_verdict *verdict)
{
	return verdict->verdict == MWS_RULING_CANCEL ? MWS_FILES_CANCELLED : MWS_FILES_REFUSED;
}

bool parcel_is_live(const struct parcel *parcel)
{
	return parcel->news.stage == MWS_PARCEL_ASKING || parcel->news.stage == MWS_PARCEL_MOVING;
}

void parcel_end(struct parcel *parcel, enum MwsFilesOutcome outcome, struct mws_bytes detail)
{
	parcel->news.stage = MWS_PARCEL_OVER;
	parcel->news.outcome = outcome;
	parcel->heard_us = mws_now_us();
	mws_utf8_sanitize(parcel->detail.text, sizeof(parcel->detail.text), detail.data,
			  detail.size);
}

static struct parcel *get_entry(const void *table, size_t size, size_t index)
{
	return (struct parcel *)((char *)table + index * size);
}

void *parcels_find(void *table, size_t size, uint64_t parcel_id)
{
	for (size_t i = 0; parcel_id && i < DEPOT_MAX_PARCELS; i++)
		if (get_entry(table, size, i)->news.parcel_id == parcel_id)
			return get_entry(table, size, i);
	return NULL;
}

size_t parcels_count_live(const void *table, size_t size)
{
	size_t count = 0;
	for (size_t i = 0; i < DEPOT_MAX_PARCELS; i++)
		count += parcel_is_live(get_entry(table, size, i));
	return count;
}

void *parcels_find_room(void *table, size_t size)
{
	if (parcels_count_live(table, size) >= DEPOT_MAX_LIVE)
		return NULL;
	struct parcel *oldest = NULL;
	for (size_t i = 0; i < DEPOT_MAX_PARCELS; i++) {
		struct parcel *parcel = get_entry(table, size, i);
		if (!parcel_is_live(parcel) && (!oldest || parcel->heard_us < oldest->heard_us))
			oldest = parcel;
	}
	return oldest;
}
