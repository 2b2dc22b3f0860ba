#include "protocol/transfer/files/sender.h"

#include <stdlib.h>

/* For so long an answer stands, though programs read the clipboard at every change of focus. */
#define REMEMBER_US (60 * MWS_SECOND)

enum {
	STREAM = MWS_STREAM_BULK_FIRST + 2, /* not in the way of a command's output, or a paste */
	BATCH_SIZE = 128 * 1024,
};

#define each_outgoing(out, sender) \
	for (struct outgoing * (out) = (sender)->table; \
	     (out) < (sender)->table + DEPOT_MAX_PARCELS; (out)++)

static bool is_download(const struct outgoing *out)
{
	return !out->parcel.news.offer_id;
}

static void end(struct sender *sender, struct outgoing *out, enum MwsFilesOutcome outcome,
		struct mws_bytes detail)
{
	struct parcel *parcel = &out->parcel;
	uint32_t left_out = out->flow.packer ? out->flow.packer->left_out : 0;
	parcel_end(parcel, outcome, detail);
	if (outcome == MWS_FILES_DONE) {
		parcel->news.moved = parcel->news.size;
		out->delivered_for = parcel->news.offer_id;
		out->delivered_us = mws_now_us();
		*parcel->detail.text = '\0';
		if (left_out)
			mws_fail(&parcel->detail, "left out: %u link%s or special file%s", left_out,
				 left_out > 1 ? "s" : "", left_out > 1 ? "s" : "");
	}
	out->allowed = out->requested = false;
	outflow_close(&out->flow);
	depot_tell(sender->depot, parcel);
	calls_for_each(call, &sender->depot->calls)
		if (call->parcel == parcel)
			call_end(call);
}

static void give_up(struct sender *sender, struct outgoing *out, enum MwsFilesOutcome outcome,
		    const char *why)
{
	depot_send_end(sender->depot, out->parcel.news.parcel_id, outcome, why);
	end(sender, out, outcome, mws_text(why));
}

/* For a parcel that never gets a place in the table. */
static void turn_down(struct sender *sender, struct call *call, const struct items *items,
		      enum MwsFilesOutcome outcome, const char *why)
{
	struct parcel parcel = { .news.count = items->count };
	if (call->order.type == MWS_COURIER_PACK)
		parcel.news.offer_id = call->order.courier_pack.offer_id;
	if (items->count)
		parcel.name = name_number(items->list[0].name, 1);
	parcel_end(&parcel, outcome, mws_text(why));
	call->parcel = &parcel;
	depot_tell(sender->depot, &parcel);
	call_end(call);
}

/* Takes the items, unless it gives null. */
static struct outgoing *add(struct sender *sender, struct items *items)
{
	struct outgoing *out = parcels_find_room(sender->table, sizeof(*out));
	if (!out)
		return NULL;
	items_finish(&out->items);
	*out = (struct outgoing){ .items = *items };
	*items = (struct items){ 0 };
	out->parcel.news.parcel_id = (uint64_t)arc4random() << 32 | arc4random() | 1;
	out->parcel.news.count = out->items.count;
	out->parcel.name = name_number(out->items.list[0].name, 1);
	out->parcel.heard_us = mws_now_us();
	return out;
}

static void start(struct sender *sender, struct outgoing *out)
{
	if (!(out->flow.packer && !out->flow.made) && !outflow_open(&out->flow, &out->items)) {
		give_up(sender, out, MWS_FILES_FAILED, "out of memory");
		return;
	}
	out->parcel.news.stage = MWS_PARCEL_MOVING;
	out->parcel.news.moved = 0;
	depot_tell(sender->depot, &out->parcel);
}

static bool has_failed(const struct outgoing *out)
{
	return out->parcel.news.stage == MWS_PARCEL_OVER &&
		out->parcel.news.outcome != MWS_FILES_DONE;
}

/* Programs read a list many times over, and files that have not changed should move once. */
static bool may_serve_again(const struct outgoing *out, struct stamp stamp,
			    const struct mws_msg_courier_pack *order)
{
	int64_t long_ago_us = mws_now_us() - REMEMBER_US;
	if (has_failed(out))
		return !order->allowed && out->parcel.heard_us > long_ago_us;
	if (!out->delivered_for || parcel_is_live(&out->parcel))
		return true;
	if (stamp.inside && out->stamp.inside)
		return stamp.inside == out->stamp.inside;
	return out->delivered_for == order->offer_id ||
		(!order->allowed && out->delivered_us > long_ago_us);
}

static struct outgoing *find_same(struct sender *sender, struct stamp stamp,
				  const struct mws_msg_courier_pack *order)
{
	each_outgoing(out, sender) {
		if (is_download(out) || out->stamp.items != stamp.items)
			continue;
		if (may_serve_again(out, stamp, order))
			return out;
		out->stamp = (struct stamp){ 0 };
	}
	return NULL;
}

static void pack(struct sender *sender, struct call *call, struct items *items)
{
	const struct mws_msg_courier_pack *order = &call->order.courier_pack;
	if (!items->count) {
		call_answer(call, manifest_write(0, false, items, call->text));
		return;
	}
	struct stamp stamp = walk_stamp(items);
	struct outgoing *out = find_same(sender, stamp, order);
	if (!out && !(out = add(sender, items))) {
		turn_down(sender, call, items, MWS_FILES_FAILED, DEPOT_TOO_MANY);
		return;
	}
	struct mws_msg_courier_news *news = &out->parcel.news;
	news->offer_id = order->offer_id;
	if (news->stage == MWS_PARCEL_IDLE && !out->delivered_for)
		out->stamp = stamp;
	out->allowed |= order->allowed;
	if (news->stage == MWS_PARCEL_ASKING && out->allowed)
		start(sender, out);
	if (news->stage == MWS_PARCEL_OVER && !has_failed(out))
		news->stage = MWS_PARCEL_IDLE;
	bool withheld = news->stage == MWS_PARCEL_ASKING || has_failed(out);
	call_answer(call, manifest_write(news->parcel_id, withheld, &out->items, call->text));
}

static void send_download(struct sender *sender, struct call *call, struct items *items)
{
	const struct mws_msg_courier_attach *terms = &sender->depot->terms;
	struct outgoing *out = NULL;
	if (!terms->attached)
		turn_down(sender, call, items, MWS_FILES_FAILED, "the session has no terminal");
	else if (!terms->may_send)
		turn_down(
			sender, call, items, MWS_FILES_REFUSED,
			"the option Files or Clipboard, of mwsc or mwsd, lets no files out of the session");
	else if (!items->count || !(out = add(sender, items)))
		turn_down(sender, call, items, MWS_FILES_FAILED,
			  items->count ? DEPOT_TOO_MANY : "no file was named");
	if (!out)
		return;
	call->parcel = &out->parcel;
	out->allowed = true;
	out->parcel.news.stage = MWS_PARCEL_ASKING;
	if (!outflow_open(&out->flow, &out->items))
		end(sender, out, MWS_FILES_FAILED, mws_text("out of memory"));
}

void sender_take_call(struct sender *sender, struct call *call)
{
	bool is_paste = call->order.type == MWS_COURIER_PACK;
	if (!is_paste && !(call->caller = mws_channel_create(call->out, MWS_MAX_MESSAGE_SIZE))) {
		call->out = -1;
		call_end(call);
		return;
	}
	struct items items;
	struct mws_error error;
	if (!items_init(&items, call->text, &error))
		turn_down(sender, call, &items, MWS_FILES_FAILED, error.text);
	else if (is_paste)
		pack(sender, call, &items);
	else
		send_download(sender, call, &items);
	items_finish(&items);
}

void sender_lose_call(struct sender *sender, struct call *call)
{
	give_up(sender, (struct outgoing *)call->parcel, MWS_FILES_CANCELLED, "it was cancelled");
}

/* Only the latest copy can be pasted, so one question is enough. */
static void ask(struct sender *sender, struct outgoing *out)
{
	each_outgoing(other, sender)
		if (!is_download(other) && other->parcel.news.stage == MWS_PARCEL_ASKING)
			give_up(sender, other, MWS_FILES_CANCELLED, "other files were chosen");
	out->parcel.news.stage = MWS_PARCEL_ASKING;
	depot_tell(sender->depot, &out->parcel);
}

/* An offset of 0 may come from a new terminal, which has nothing yet. */
static void take_request(struct sender *sender, struct outgoing *out, uint64_t offset)
{
	enum mws_parcel_stage stage = out->parcel.news.stage;
	out->requested = true;
	if (stage == MWS_PARCEL_MOVING && outflow_rewind(&out->flow, offset))
		return;
	if (offset)
		give_up(sender, out, MWS_FILES_FAILED, "the transfer cannot go on from there");
	else if (stage == MWS_PARCEL_IDLE &&
		 parcels_count_live(sender->table, sizeof(*out)) >= DEPOT_MAX_LIVE)
		give_up(sender, out, MWS_FILES_FAILED, DEPOT_TOO_MANY);
	else if (out->allowed)
		start(sender, out);
	else if (stage == MWS_PARCEL_IDLE)
		ask(sender, out);
}

static void take_ack(struct sender *sender, struct outgoing *out, uint64_t offset)
{
	if (out->parcel.news.stage != MWS_PARCEL_MOVING)
		return;
	if (!outflow_ack(&out->flow, offset)) {
		give_up(sender, out, MWS_FILES_FAILED, "more was confirmed than was sent");
		return;
	}
	out->parcel.news.moved = MWS_MIN(out->flow.acked, out->parcel.news.size);
	depot_tell_progress(sender->depot, &out->parcel);
}

static void take_verdict(struct sender *sender, const struct mws_msg_courier_verdict *verdict)
{
	struct outgoing *out = parcels_find(sender->table, sizeof(*out), verdict->parcel_id);
	if (!out || !parcel_is_live(&out->parcel))
		return;
	if (verdict->verdict >= MWS_RULING_CANCEL) {
		struct mws_error why;
		mws_fail(&why, "%.*s", MWS_TEXT_ARGS(verdict->detail));
		give_up(sender, out, verdict_get_outcome(verdict), why.text);
	} else if (!out->allowed && verdict->verdict == MWS_RULING_MOVE) {
		out->allowed = true;
		start(sender, out);
	}
}

void sender_handle(struct sender *sender, const struct mws_msg *msg)
{
	if (msg->type == MWS_COURIER_VERDICT) {
		take_verdict(sender, &msg->courier_verdict);
		return;
	}
	uint64_t id = msg->files_end.parcel_id; /* each starts with it */
	struct outgoing *out = parcels_find(sender->table, sizeof(*out), id);
	if (!out || out->parcel.news.stage == MWS_PARCEL_OVER) {
		if (msg->type != MWS_FILES_END && out && has_failed(out))
			depot_send_end(sender->depot, id, out->parcel.news.outcome,
				       out->parcel.detail.text);
		else if (msg->type != MWS_FILES_END)
			depot_send_end(sender->depot, id, MWS_FILES_FAILED,
				       "the files are no longer on offer");
		return;
	}
	out->parcel.heard_us = mws_now_us();
	if (msg->type == MWS_FILES_REQUEST)
		take_request(sender, out, msg->files_request.offset);
	else if (msg->type == MWS_FILES_ACK)
		take_ack(sender, out, msg->files_ack.offset);
	else
		end(sender, out, msg->files_end.outcome, msg->files_end.detail);
}

static void send_part(struct sender *sender, struct outgoing *out, uint64_t offset,
		      struct mws_bytes part)
{
	depot_send(sender->depot,
		   (struct mws_msg){ .type = MWS_FILES_DATA,
				     .stream = STREAM,
				     .files_data = { out->parcel.news.parcel_id, offset, part } });
}

static void remind(struct sender *sender, struct outgoing *out)
{
	const struct mws_msg_courier_news *news = &out->parcel.news;
	out->parcel.heard_us = mws_now_us();
	if (!is_download(out) || out->requested)
		send_part(sender, out, out->flow.sent, (struct mws_bytes){ 0 });
	else if (out->flow.packer->counted)
		depot_send(
			sender->depot,
			(struct mws_msg){ .type = MWS_FILES_OFFER,
					  .files_offer = { news->parcel_id, news->size, news->count,
							   mws_text(out->parcel.name.text) } });
}

void sender_attach(struct sender *sender)
{
	const struct mws_msg_courier_attach *terms = &sender->depot->terms;
	each_outgoing(out, sender) {
		out->requested = false;
		/* Each attachment numbers its offers afresh. */
		if (out->delivered_for)
			out->stamp = (struct stamp){ 0 };
		if (!terms->attached || !parcel_is_live(&out->parcel))
			continue;
		if (terms->may_send)
			remind(sender, out);
		else
			end(sender, out, MWS_FILES_REFUSED, mws_text(DEPOT_FORBIDDEN));
	}
}

static bool has_work(const struct outgoing *out, size_t share)
{
	if (out->parcel.news.stage == MWS_PARCEL_ASKING)
		return out->flow.packer && !out->flow.packer->counted;
	return out->parcel.news.stage == MWS_PARCEL_MOVING && out->requested &&
		outflow_is_ready(&out->flow, share);
}

static void step(struct sender *sender, struct outgoing *out)
{
	struct packer *packer = out->flow.packer;
	bool moving = out->parcel.news.stage == MWS_PARCEL_MOVING;
	uint64_t offset = out->flow.sent;
	struct mws_bytes part;
	struct mws_error error;
	if (moving ? !outflow_next(&out->flow, &part, &error) : !packer_count(packer, &error)) {
		give_up(sender, out, MWS_FILES_FAILED, error.text);
		return;
	}
	out->parcel.news.size = packer->total;
	if (moving) {
		send_part(sender, out, offset, part);
	} else if (packer->counted) {
		depot_tell(sender->depot, &out->parcel);
		remind(sender, out);
	}
}

int64_t sender_work(struct sender *sender)
{
	/* Together they keep to one window, which is what the link must be able to hold. */
	size_t moving = 0;
	each_outgoing(out, sender)
		moving += out->parcel.news.stage == MWS_PARCEL_MOVING;
	size_t share = MWS_PARCEL_WINDOW / MWS_MAX(moving, 1);
	bool has_room = mws_channel_backlog(sender->depot->owner) < BATCH_SIZE;
	int64_t deadline_us = MWS_NEVER;
	each_outgoing(out, sender) {
		for (int i = 0;
		     has_room && i < BATCH_SIZE / MWS_PARCEL_PART_SIZE && has_work(out, share); i++)
			step(sender, out);
		if (has_room && has_work(out, share))
			deadline_us = 0;
		if (!parcel_is_live(&out->parcel) || !sender->depot->terms.attached)
			continue;
		if (mws_now_us() >= out->parcel.heard_us + DEPOT_REMIND_US)
			remind(sender, out);
		deadline_us = MWS_MIN(deadline_us, out->parcel.heard_us + DEPOT_REMIND_US);
	}
	return deadline_us;
}

void sender_finish(struct sender *sender)
{
	each_outgoing(out, sender) {
		outflow_close(&out->flow);
		items_finish(&out->items);
	}
}
