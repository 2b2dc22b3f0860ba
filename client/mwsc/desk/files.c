#include "client/mwsc/desk/files.h"

#include "protocol/transfer/report.h"
#include <stdio.h>

/* A transfer that is over sooner is never shown. */
#define QUIET_US (500 * MWS_MS)
#define PROGRESS_US MWS_SECOND
#define PRINTED_PROGRESS_US (10 * MWS_SECOND)

static void rule(struct files *files, const struct files_notice *notice, enum mws_ruling verdict,
		 const char *why)
{
	mws_courier_rule(files->courier,
			 &(struct mws_msg_courier_verdict){ notice->parcel_id, notice->incoming,
							    verdict, mws_text(why) });
}

static void take_answer(struct files *files, struct files_notice *notice,
			const struct mws_msg_notify_event *event)
{
	if (notice->answered)
		return;
	notice->answered = true;
	if (event->kind == MWS_NOTIFY_BUTTON && event->button == 0)
		rule(files, notice, MWS_RULING_MOVE, NULL);
	else if (event->kind == MWS_NOTIFY_LOST)
		rule(files, notice, MWS_RULING_REFUSE,
		     "the terminal's desktop cannot show a question; to move files unasked, give "
		     "mwsc -o ConfirmFiles=no");
	else
		rule(files, notice, MWS_RULING_REFUSE, "it was declined at the terminal");
}

static void handle_event(void *data, const struct mws_msg_notify *notify,
			 const struct mws_msg_notify_event *event)
{
	struct files *files = data;
	for (struct files_notice *notice = files->notices;
	     notice < files->notices + FILES_MAX_NOTICES; notice++) {
		if (notice->id != notify->id)
			continue;
		if (notice->asking)
			take_answer(files, notice, event);
		else if (event->kind == MWS_NOTIFY_BUTTON)
			rule(files, notice, MWS_RULING_CANCEL, "it was cancelled at the terminal");
		else if (event->kind == MWS_NOTIFY_LOST)
			notice->next_us = mws_now_us() + PRINTED_PROGRESS_US;
		else
			notice->next_us = MWS_NEVER;
	}
}

/* One with buttons stays until it is closed. */
static bool show(struct files *files, uint32_t id, const char *summary, struct mws_bytes body,
		 const char *buttons, int percent)
{
	struct mws_fault fault;
	struct mws_msg msg = {
		.type = MWS_NOTIFY,
		.notify = { .id = id,
			    .urgency = 1,
			    .timeout_ms = buttons ? 0 : -1,
			    .summary = mws_text(summary),
			    .body = body,
			    .buttons = buttons ? mws_text(buttons)
					       : (struct mws_bytes){ (const uint8_t *)"", 1 },
			    .icon_name = mws_text("folder-download") },
	};
	return notifier_show(files->notifier, &msg,
			     &(struct notifier_question){ handle_event, files, percent }, &fault);
}

static void take_down(struct files *files, struct files_notice *notice)
{
	notifier_close(files->notifier, notice->id, files);
	*notice = (struct files_notice){ 0 };
}

static void ask(struct files *files, struct files_notice *notice,
		const struct mws_msg_courier_news *news)
{
	const char *host = files->notifier->outlet->host;
	struct mws_error body;
	if (news->incoming)
		mws_fail(&body, "%s offers %s (%s).", host, mws_parcel_describe(news).text,
			 mws_size_format(news->size).text);
	else
		mws_fail(&body, "%s asks for %s, which you copied.", host,
			 mws_parcel_describe(news).text);
	if (!files->confirms)
		rule(files, notice, MWS_RULING_MOVE, NULL);
	else if (!show(files, notice->id,
		       news->incoming ? "Save these files?" : "Paste these files?",
		       mws_text(body.text),
		       news->incoming ? "\2\4Save\7Decline" : "\2\5Paste\7Decline", 0))
		rule(files, notice, MWS_RULING_REFUSE, "the terminal has too many notifications");
}

static void show_progress(struct files *files, struct files_notice *notice,
			  const struct mws_msg_courier_news *news)
{
	if (mws_now_us() < notice->next_us)
		return;
	notice->next_us = mws_now_us() + PROGRESS_US;
	notice->shown = true;
	struct mws_error body;
	mws_fail(&body, "%s: %s", mws_parcel_describe(news).text,
		 mws_parcel_describe_progress(news).text);
	show(files, notice->id, news->incoming ? "Receiving files" : "Sending files",
	     mws_text(body.text), "\1\6Cancel", MWS_MAX(mws_parcel_get_percent(news), 1));
}

/* A paste that went well shows for itself, and the user knows what they have declined. */
static const char *summarize(const struct mws_msg_courier_news *news, bool was_shown)
{
	if (news->outcome == MWS_FILES_REFUSED ||
	    (news->outcome == MWS_FILES_CANCELLED && !was_shown))
		return NULL;
	if (news->outcome != MWS_FILES_DONE)
		return news->incoming ? "Files were not received" : "Files were not sent";
	if (!news->incoming)
		return news->detail.size ? "Files were sent" : NULL;
	if (!news->offer_id)
		return "Files were saved";
	return news->missed ? "Files are ready: drag or paste them again" : NULL;
}

static void show_outcome(struct files *files, const struct mws_msg_courier_news *news,
			 bool was_shown)
{
	const char *summary = summarize(news, was_shown);
	char body[MWS_MAX_NOTIFY_BODY];
	snprintf(body, sizeof(body), "%s%s%.*s", mws_parcel_describe(news).text,
		 news->outcome == MWS_FILES_DONE && news->incoming ? " in " : ": ",
		 MWS_TEXT_ARGS(news->detail));
	if (summary)
		show(files, ++files->last_id, summary, mws_text(body), NULL, 0);
}

/* The parcel's own, or else a free one, or null. */
static struct files_notice *find(struct files *files, const struct mws_msg_courier_news *news)
{
	struct files_notice *found = NULL;
	for (struct files_notice *notice = files->notices;
	     notice < files->notices + FILES_MAX_NOTICES; notice++) {
		if (!notice->id)
			found = notice;
		else if (notice->parcel_id == news->parcel_id && notice->incoming == news->incoming)
			return notice;
	}
	return found;
}

static void take_all_down(struct files *files)
{
	for (size_t i = 0; i < FILES_MAX_NOTICES; i++)
		if (files->notices[i].id)
			take_down(files, &files->notices[i]);
}

static void handle_news(void *data, const struct mws_msg_courier_news *news)
{
	struct files *files = data;
	if (!news) {
		take_all_down(files);
		return;
	}
	struct files_notice *notice = find(files, news);
	bool asking = news->stage == MWS_PARCEL_ASKING, over = news->stage == MWS_PARCEL_OVER;
	if (over)
		show_outcome(files, news, notice && notice->shown);
	if (notice && notice->id && (over || notice->asking != asking))
		take_down(files, notice);
	if (over || !notice)
		return;
	if (!notice->id)
		*notice = (struct files_notice){ .parcel_id = news->parcel_id,
						 .incoming = news->incoming,
						 .asking = asking,
						 .id = ++files->last_id,
						 .next_us = mws_now_us() + QUIET_US };
	(asking ? ask : show_progress)(files, notice, news);
}

static void handle_send(void *data, const struct mws_msg *msg)
{
	const struct outlet *outlet = ((struct files *)data)->notifier->outlet;
	outlet->send(outlet->data, msg);
}

static const struct mws_courier_listener courier_listener = { handle_send, handle_news };

void files_open(struct files *files, struct notifier *notifier, bool confirms,
		const char *download_folder)
{
	*files = (struct files){
		.courier = mws_courier_create(true, download_folder, &courier_listener, files),
		.notifier = notifier,
		.confirms = confirms,
	};
}

void files_finish(struct files *files)
{
	take_all_down(files);
	mws_courier_destroy(files->courier);
	files->courier = NULL;
}
