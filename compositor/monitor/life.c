#include "compositor/monitor/life.h"

#include "protocol/util/clock.h"
#include "protocol/util/utf8.h"
#include <string.h>

#define COPY_TEXT(out, text) mws_utf8_sanitize(out, sizeof(out), (text).data, (text).size)

bool life_attach(struct life *life, const struct mws_msg_attach *attach)
{
	struct roster_record *record = &life->record;
	if (attach->automatic &&
	    (!record->has_token ||
	     memcmp(record->token, attach->token.data, sizeof(record->token)) != 0))
		return false;
	if (!life->serial++)
		record->entry.id = attach->session_id;
	record->entry.state = MWS_SESSION_ACTIVE;
	record->seat_id = attach->seat_id;
	record->has_token = true;
	memcpy(record->token, attach->token.data, sizeof(record->token));
	COPY_TEXT(record->origin, attach->origin);
	COPY_TEXT(record->device, attach->device);
	life->grace_us = attach->grace_s * MWS_SECOND;
	life->detached_us = attach->detached_s * MWS_SECOND;
	life->deadline_us = MWS_NEVER;
	return true;
}

bool life_lose(struct life *life, uint32_t serial, int64_t now_us)
{
	struct roster_record *record = &life->record;
	/* An older attachment's going means nothing, and a repeat must not stretch the period. */
	if (serial != life->serial || record->entry.state != MWS_SESSION_ACTIVE)
		return false;
	record->entry.state = record->keep ? MWS_SESSION_DETACHED : MWS_SESSION_GRACE;
	life->deadline_us = now_us + (record->keep ? life->detached_us : life->grace_us);
	return true;
}

bool life_detach(struct life *life, int64_t now_us)
{
	struct roster_record *record = &life->record;
	bool was_detached = record->entry.state == MWS_SESSION_DETACHED;
	if (was_detached && !record->has_token)
		return false;
	if (!was_detached)
		life->deadline_us = now_us + life->detached_us;
	record->entry.state = MWS_SESSION_DETACHED;
	/* So that a terminal which has not heard cannot come back by itself. */
	record->has_token = false;
	return true;
}

bool life_summarize(struct life *life, const struct mws_msg_summary *summary)
{
	struct mws_session_entry *entry = &life->record.entry, before = *entry;
	entry->windows = summary->windows;
	COPY_TEXT(entry->command, summary->command);
	COPY_TEXT(entry->programs, summary->programs);
	return entry->windows != before.windows || strcmp(entry->command, before.command) != 0 ||
		strcmp(entry->programs, before.programs) != 0;
}
