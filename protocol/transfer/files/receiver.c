#include "protocol/transfer/files/receiver.h"

#include "protocol/transfer/files/folders.h"
#include <errno.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Qt gives up on a pipe that has been silent for a second. */
#define KEEP_ALIVE_US (400 * MWS_MS)
#define OFFER_INTERVAL_US (10 * MWS_MS)

enum {
	/* Less than the smallest share of a window. */
	ACK_STEP = MWS_PARCEL_WINDOW / DEPOT_MAX_LIVE / 2,
	MAX_OFFER_BURST = 1000,
};

#define each_incoming(in, receiver) \
	for (struct incoming * (in) = (receiver)->table; \
	     (in) < (receiver)->table + DEPOT_MAX_PARCELS; (in)++)

#define each_waiter(call, receiver, in) \
	calls_for_each(call, &(receiver)->depot->calls) \
		if ((call)->parcel == &(in)->parcel)

static void answer(struct call *call, const char *folder)
{
	call_answer(
		call,
		manifest_to_uris(&call->manifest, folder, call->order.courier_unpack.with_verb));
}

static void clear_stage(struct incoming *in)
{
	unpacker_destroy(in->unpacker);
	in->unpacker = NULL;
	if (in->stage)
		stage_remove(in->stage);
	free(in->stage);
	in->stage = NULL;
}

static void end(struct receiver *receiver, struct incoming *in, enum MwsFilesOutcome outcome,
		struct mws_bytes detail)
{
	clear_stage(in);
	parcel_end(&in->parcel, outcome, detail);
	depot_tell(receiver->depot, &in->parcel);
	each_waiter(call, receiver, in) {
		if (outcome == MWS_FILES_DONE)
			answer(call, in->folder);
		else
			call_end(call);
	}
}

static void send_outcome(struct receiver *receiver, const struct parcel *parcel)
{
	depot_send_end(receiver->depot, parcel->news.parcel_id, parcel->news.outcome,
		       parcel->news.outcome == MWS_FILES_DONE ? "" : parcel->detail.text);
}

static void conclude(struct receiver *receiver, struct incoming *in, enum MwsFilesOutcome outcome,
		     struct mws_bytes detail)
{
	end(receiver, in, outcome, detail);
	send_outcome(receiver, &in->parcel);
}

static void send_offset(struct receiver *receiver, struct incoming *in, uint16_t type)
{
	in->acked = in->received;
	in->parcel.heard_us = mws_now_us();
	/* MWS_FILES_REQUEST has the same fields. */
	depot_send(receiver->depot,
		   (struct mws_msg){ .type = type,
				     .files_ack = { in->parcel.news.parcel_id, in->received } });
}

static void request(struct receiver *receiver, struct incoming *in)
{
	in->received = in->parcel.news.moved = 0;
	in->parcel.news.stage = MWS_PARCEL_MOVING;
	*in->parcel.detail.text = '\0';
	send_offset(receiver, in, MWS_FILES_REQUEST);
}

static struct incoming *add(struct receiver *receiver, uint64_t parcel_id)
{
	struct incoming *in = parcels_find_room(receiver->table, sizeof(*in));
	if (!in)
		return NULL;
	each_waiter(call, receiver, in)
		call_end(call);
	free(in->folder);
	*in = (struct incoming){ .parcel = { .news = { .parcel_id = parcel_id, .incoming = true },
					     .heard_us = mws_now_us() } };
	return in;
}

static bool choose_folder(struct receiver *receiver, struct incoming *in, struct mws_error *error)
{
	struct mws_path folder;
	if (in->is_download ? !folder_find_downloads(&folder, receiver->download_folder, error)
			    : !folder_name_for_paste(&folder, error))
		return false;
	free(in->folder);
	return (in->folder = strdup(folder.text)) || mws_fail(error, "out of memory");
}

static struct stamp stamp_folder(const struct incoming *in)
{
	return walk_stamp(&(struct items){ &(struct item){ in->folder, in->folder }, 1 });
}

/* The program that it was pasted into may have edited it, or moved it away. */
static bool is_untouched(const struct incoming *in)
{
	struct stamp now = stamp_folder(in);
	return now.items == in->stamp.items &&
		(now.inside == in->stamp.inside || !now.inside || !in->stamp.inside);
}

static bool is_unwanted(struct receiver *receiver, uint32_t offer_id)
{
	each_incoming(in, receiver)
		if (in->is_unwanted && in->parcel.news.offer_id == offer_id)
			return true;
	return false;
}

static void fetch(struct receiver *receiver, struct incoming *in, struct call *call)
{
	struct mws_msg_courier_news *news = &in->parcel.news;
	bool over = news->stage == MWS_PARCEL_OVER;
	struct mws_error error;
	news->missed = false;
	if (over && news->outcome == MWS_FILES_DONE && is_untouched(in)) {
		answer(call, in->folder);
	} else if (call->manifest.withheld || (over && news->outcome != MWS_FILES_DONE) ||
		   is_unwanted(receiver, news->offer_id)) {
		news->missed = true;
		call_end(call);
	} else if (news->stage == MWS_PARCEL_MOVING) {
		return;
	} else if (parcels_count_live(receiver->table, sizeof(*in)) >= DEPOT_MAX_LIVE) {
		conclude(receiver, in, MWS_FILES_FAILED, mws_text(DEPOT_TOO_MANY));
	} else if (over && !choose_folder(receiver, in, &error)) {
		conclude(receiver, in, MWS_FILES_FAILED, mws_text(error.text));
	} else {
		request(receiver, in);
	}
}

static struct incoming *find_paste(struct receiver *receiver, const struct manifest *manifest,
				   struct mws_error *error)
{
	struct incoming *in = parcels_find(receiver->table, sizeof(*in), manifest->parcel_id);
	mws_fail(error, in ? "their number is in use" : DEPOT_TOO_MANY);
	if (!in && (in = add(receiver, manifest->parcel_id))) {
		in->parcel.news.count = manifest->count;
		manifest_next_name(&(struct mws_reader){ .rest = manifest->names },
				   &in->parcel.name);
	}
	return in && !in->is_download && (in->folder || choose_folder(receiver, in, error)) ? in
											    : NULL;
}

void receiver_take_call(struct receiver *receiver, struct call *call)
{
	struct mws_error error = { "the list of their names is damaged" };
	bool readable = manifest_read(&call->manifest, call->text);
	if (readable && !call->manifest.parcel_id) {
		answer(call, "");
		return;
	}
	struct incoming *in = readable ? find_paste(receiver, &call->manifest, &error) : NULL;
	if (!in) {
		if (call->text.size)
			mws_log(MWS_LOG_ERROR, "cannot take files: %s", error.text);
		call_end(call);
		return;
	}
	call->parcel = &in->parcel;
	in->parcel.news.offer_id = call->order.courier_unpack.offer_id;
	if (!call->order.courier_unpack.hovering) {
		fetch(receiver, in, call);
		return;
	}
	struct parcel question = in->parcel;
	question.news.stage = MWS_PARCEL_ASKING;
	depot_tell(receiver->depot, &question);
}

static void take_verdict(struct receiver *receiver, struct incoming *in,
			 const struct mws_msg_courier_verdict *verdict)
{
	if (verdict->verdict >= MWS_RULING_CANCEL) {
		in->is_unwanted = !in->is_download;
		if (parcel_is_live(&in->parcel))
			conclude(receiver, in, verdict_get_outcome(verdict), verdict->detail);
		return;
	}
	if (in->parcel.news.stage == MWS_PARCEL_ASKING && verdict->verdict == MWS_RULING_MOVE)
		request(receiver, in);
	each_waiter(call, receiver, in) {
		if (!call->order.courier_unpack.hovering)
			continue;
		call->order.courier_unpack.hovering = false;
		if (verdict->verdict == MWS_RULING_PEEK)
			answer(call, in->folder);
		else
			fetch(receiver, in, call);
	}
}

static void take_offer(struct receiver *receiver, const struct mws_msg_files_offer *offer)
{
	struct incoming *in = NULL;
	if (offer->parcel_id &&
	    mws_rate_allows(&receiver->offers_paid_until_us, OFFER_INTERVAL_US, MAX_OFFER_BURST,
			    mws_now_us()))
		in = add(receiver, offer->parcel_id);
	if (!in) {
		depot_send_end(receiver->depot, offer->parcel_id, MWS_FILES_FAILED, DEPOT_TOO_MANY);
		return;
	}
	struct parcel *parcel = &in->parcel;
	in->is_download = true;
	parcel->news.count = offer->count;
	parcel->news.size = offer->size;
	struct mws_error error = { "that is not a name for a file" };
	if (!name_take(&parcel->name, offer->name) || !choose_folder(receiver, in, &error)) {
		conclude(receiver, in, MWS_FILES_FAILED, mws_text(error.text));
		return;
	}
	parcel->news.stage = MWS_PARCEL_ASKING;
	depot_tell(receiver->depot, parcel);
}

static bool open_stage(struct receiver *receiver, struct incoming *in, struct mws_error *error)
{
	const struct parcel *parcel = &in->parcel;
	if (!in->is_download && !receiver->swept) {
		receiver->swept = true;
		folder_sweep_pastes(time(NULL));
	}
	struct mws_path stage, parent = mws_path_format("%s", in->folder);
	if (!stage_create(&stage, in->is_download ? parent.text : dirname(parent.text), error))
		return false;
	if (!(in->stage = strdup(stage.text))) {
		stage_remove(stage.text);
		return mws_fail(error, "out of memory");
	}
	struct promise promise = { in->is_download ? parcel->news.size : UINT64_MAX,
				   parcel->news.count, parcel->name };
	return (in->unpacker = unpacker_create(in->stage, &promise, error));
}

static bool publish(struct incoming *in, struct mws_error *error)
{
	if (in->is_download)
		return stage_publish(in->stage, in->folder, &in->parcel.name, error);
	if (rename(in->stage, in->folder) < 0)
		return mws_fail(error, "cannot save the files: %s", strerror(errno));
	in->stamp = stamp_folder(in);
	return true;
}

/* What was on its way when a link was lost may come out of turn, or twice. */
static void take_data(struct receiver *receiver, struct incoming *in,
		      const struct mws_msg_files_data *part)
{
	if (part->offset > in->received || in->received - part->offset >= part->data.size)
		return;
	struct mws_reader fresh = { .rest = part->data };
	mws_read_bytes(&fresh, in->received - part->offset);
	bool is_first = !in->unpacker;
	struct mws_error error;
	if ((is_first && !open_stage(receiver, in, &error)) || !in->unpacker ||
	    !unpacker_write(in->unpacker, fresh.rest, &error) ||
	    (in->unpacker->ended && !publish(in, &error))) {
		conclude(receiver, in,
			 in->unpacker && in->unpacker->is_full ? MWS_FILES_NO_SPACE
							       : MWS_FILES_FAILED,
			 mws_text(error.text));
		return;
	}
	in->received += fresh.rest.size;
	in->parcel.heard_us = mws_now_us();
	in->parcel.news.moved = in->unpacker->written;
	if (!in->is_download)
		in->parcel.news.size = in->unpacker->total;
	if (in->unpacker->ended)
		conclude(receiver, in, MWS_FILES_DONE, mws_text(in->folder));
	else if (is_first)
		depot_tell(receiver->depot, &in->parcel);
	else
		depot_tell_progress(receiver->depot, &in->parcel);
}

void receiver_handle(struct receiver *receiver, const struct mws_msg *msg)
{
	uint64_t id = msg->files_end.parcel_id; /* each starts with it */
	struct incoming *in = parcels_find(receiver->table, sizeof(*in), id);
	bool is_offer = msg->type == MWS_FILES_OFFER, is_data = msg->type == MWS_FILES_DATA;
	bool is_reminder = is_offer || (is_data && !msg->files_data.data.size);
	if (!in && is_offer) {
		take_offer(receiver, &msg->files_offer);
	} else if (!in) {
		if (is_reminder)
			depot_send_end(receiver->depot, id, MWS_FILES_FAILED,
				       "the files are no longer expected");
	} else if (msg->type == MWS_COURIER_VERDICT) {
		take_verdict(receiver, in, &msg->courier_verdict);
	} else if (in->parcel.news.stage == MWS_PARCEL_OVER) {
		if (is_reminder)
			send_outcome(receiver, &in->parcel);
	} else if (msg->type == MWS_FILES_END) {
		/* Only we can say that it has arrived. */
		end(receiver, in,
		    msg->files_end.outcome ? msg->files_end.outcome : MWS_FILES_FAILED,
		    msg->files_end.detail);
	} else if (is_data && in->parcel.news.stage == MWS_PARCEL_MOVING) {
		take_data(receiver, in, &msg->files_data);
	}
}

void receiver_attach(struct receiver *receiver)
{
	const struct mws_msg_courier_attach *terms = &receiver->depot->terms;
	each_incoming(in, receiver) {
		in->is_unwanted = false;
		if (!terms->attached || !parcel_is_live(&in->parcel))
			continue;
		if (!terms->may_receive)
			end(receiver, in, MWS_FILES_REFUSED, mws_text(DEPOT_FORBIDDEN));
		else if (in->parcel.news.stage == MWS_PARCEL_MOVING)
			send_offset(receiver, in, MWS_FILES_REQUEST);
	}
}

int64_t receiver_work(struct receiver *receiver)
{
	int64_t now_us = mws_now_us(), deadline_us = MWS_NEVER;
	bool keeps_alive = now_us >= receiver->keep_alive_us;
	if (keeps_alive)
		receiver->keep_alive_us = now_us + KEEP_ALIVE_US;
	each_incoming(in, receiver) {
		if (!parcel_is_live(&in->parcel))
			continue;
		if (in->received - in->acked >= ACK_STEP ||
		    now_us >= in->parcel.heard_us + DEPOT_REMIND_US)
			send_offset(receiver, in, MWS_FILES_ACK);
		deadline_us = MWS_MIN(deadline_us, in->parcel.heard_us + DEPOT_REMIND_US);
		/* While the other end asks its user, a program that would hang had better give up.
		 */
		if (!in->unpacker)
			continue;
		each_waiter(call, receiver, in) {
			if (keeps_alive && !call->order.courier_unpack.with_verb)
				call_keep_alive(call);
			deadline_us = MWS_MIN(deadline_us, receiver->keep_alive_us);
		}
	}
	return deadline_us;
}

void receiver_finish(struct receiver *receiver)
{
	each_incoming(in, receiver) {
		clear_stage(in);
		free(in->folder);
	}
}
