#include "client/mwsc/desk/notifier.h"

#include "protocol/desk/text.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Twice what a session allows its programs, since the network may bunch them up. */
#define INTERVAL_US (50 * MWS_MS)
#define MAX_BURST 100

static void forget(struct notice *notice)
{
	sd_bus_slot_unref(notice->call);
	free(notice->msg);
	*notice = (struct notice){ 0 };
}

static void report(const struct notice *notice, enum MwsNotifyEvent kind, uint8_t button)
{
	const struct mws_msg_notify *notify = &notice->msg->notify;
	if (notice->closing)
		return;
	struct mws_msg msg = { .type = MWS_NOTIFY_EVENT,
			       .notify_event = { notify->id, kind, button } };
	if (notice->question.answer)
		notice->question.answer(notice->question.data, notify, &msg.notify_event);
	else
		outlet_send(notice->notifier->outlet, msg);
}

static void print_instead(struct notice *notice)
{
	const struct mws_msg_notify *notify = &notice->msg->notify;
	char body[MWS_MAX_NOTIFY_BODY + 1];
	if (mws_log_has_room())
		mws_log(MWS_LOG_INFO, "%s: %.*s%s%s", notice->notifier->outlet->host,
			MWS_TEXT_ARGS(notify->summary), notify->body.size ? ": " : "",
			mws_text_clean(body, sizeof(body), notify->body, MWS_TEXT_LINE));
	report(notice, MWS_NOTIFY_LOST, 0);
	forget(notice);
}

static void append_actions(sd_bus_message *call, const struct mws_msg_notify *notify)
{
	sd_bus_message_open_container(call, 'a', "s");
	if (notify->clickable)
		sd_bus_message_append(call, "ss", "default", "Open");
	struct mws_reader names = { .rest = notify->buttons };
	int count = mws_read_uint(&names, 1);
	for (int i = 0; i < MWS_MIN(count, MWS_MAX_NOTIFY_BUTTONS); i++) {
		char label[128];
		mws_text_clean(label, sizeof(label), mws_read_string(&names, 1), MWS_TEXT_LINE);
		sd_bus_message_append(call, "ss", (char[]){ '0' + i, '\0' }, label);
	}
	sd_bus_message_close_container(call);
}

static void append_image(sd_bus_message *call, const struct mws_msg_notify *notify)
{
	uint8_t rgba[MWS_MAX_ICON_SIDE * MWS_MAX_ICON_SIDE * 4];
	int side = notify->icon_side;
	for (size_t i = 0; i < notify->icon_pixels.size; i++)
		rgba[i] = notify->icon_pixels.data[i - i % 4 + (i + 1) % 4];
	sd_bus_message_open_container(call, 'e', "sv");
	sd_bus_message_append(call, "s", "image-data");
	sd_bus_message_open_container(call, 'v', "(iiibiiay)");
	sd_bus_message_open_container(call, 'r', "iiibiiay");
	sd_bus_message_append(call, "iiibii", side, side, side * 4, true, 8, 4);
	sd_bus_message_append_array(call, 'y', rgba, notify->icon_pixels.size);
	for (int i = 0; i < 3; i++)
		sd_bus_message_close_container(call);
}

static int append_notification(sd_bus_message *call, const struct notice *notice, bool markup)
{
	const struct mws_msg_notify *notify = &notice->msg->notify;
	char program[256], name[600], icon[256], summary[MWS_MAX_NOTIFY_SUMMARY + 1];
	char body[MWS_MAX_NOTIFY_BODY * MWS_MARKUP_GROWTH + 1];
	mws_text_clean(program, sizeof(program), notify->program, MWS_TEXT_LINE);
	snprintf(name, sizeof(name), "%s%s%s", program, *program ? " on " : "",
		 notice->notifier->outlet->host);
	sd_bus_message_append(
		call, "susss", name, notice->desktop_id,
		mws_text_clean(icon, sizeof(icon), notify->icon_name, MWS_TEXT_LINE),
		mws_text_clean(summary, sizeof(summary), notify->summary, MWS_TEXT_LINE),
		mws_text_clean(body, sizeof(body), notify->body,
			       markup ? MWS_TEXT_MARKUP : MWS_TEXT_LINES));
	append_actions(call, notify);
	sd_bus_message_open_container(call, 'a', "{sv}");
	sd_bus_message_append(call, "{sv}", "urgency", "y", notify->urgency);
	if (notice->question.percent)
		sd_bus_message_append(call, "{sv}", "value", "i", notice->question.percent);
	if (notify->icon_side)
		append_image(call, notify);
	sd_bus_message_close_container(call);
	return sd_bus_message_append(call, "i", notify->timeout_ms);
}

static void advance(struct notice *notice);

static int handle_shown(sd_bus_message *reply, void *data, sd_bus_error *error)
{
	struct notice *notice = data;
	notice->call = sd_bus_slot_unref(notice->call);
	if (sd_bus_message_read(reply, "u", &notice->desktop_id) > 0)
		advance(notice);
	else
		print_instead(notice);
	return 0;
}

static int handle_capabilities(sd_bus_message *reply, void *data, sd_bus_error *error)
{
	struct notice *notice = data;
	sd_bus *bus = notice->notifier->outlet->bus;
	notice->call = sd_bus_slot_unref(notice->call);
	notice->changed = false;
	bool answered = sd_bus_message_enter_container(reply, 'a', "s") > 0, markup = false;
	for (const char *name; answered && sd_bus_message_read(reply, "s", &name) > 0;)
		markup |= strcmp(name, "body-markup") == 0;
	MWS_CLEANUP_MESSAGE sd_bus_message *call = NULL;
	if (!answered ||
	    sd_bus_message_new_method_call(bus, &call, NOTIFICATIONS, NOTIFICATIONS_PATH,
					   NOTIFICATIONS, "Notify") < 0 ||
	    append_notification(call, notice, markup) < 0 ||
	    sd_bus_call_async(bus, &notice->call, call, handle_shown, notice, 0) < 0)
		print_instead(notice);
	return 0;
}

static void take_down(struct notice *notice)
{
	if (notice->desktop_id && notice->notifier->outlet->bus)
		sd_bus_call_method_async(notice->notifier->outlet->bus, NULL, NOTIFICATIONS,
					 NOTIFICATIONS_PATH, NOTIFICATIONS, "CloseNotification",
					 NULL, NULL, "u", notice->desktop_id);
	forget(notice);
}

/* Capabilities are asked for each time, since the service may have been replaced. */
static void advance(struct notice *notice)
{
	sd_bus *bus = notice->notifier->outlet->bus;
	if (notice->call)
		return;
	if (notice->closing)
		take_down(notice);
	else if (notice->changed &&
		 (!bus ||
		  sd_bus_call_method_async(bus, &notice->call, NOTIFICATIONS, NOTIFICATIONS_PATH,
					   NOTIFICATIONS, "GetCapabilities", handle_capabilities,
					   notice, "") < 0))
		print_instead(notice);
}

static void close_notice(struct notice *notice)
{
	notice->closing = true;
	advance(notice);
}

static struct notice *find(struct notifier *notifier, uint32_t id, const void *owner)
{
	for (struct notice *notice = notifier->notices; notice < notifier->notices + NOTIFIER_MAX;
	     notice++)
		if (notice->msg && !notice->closing && notice->question.data == owner &&
		    notice->msg->notify.id == id)
			return notice;
	return NULL;
}

static struct notice *make_room(struct notifier *notifier)
{
	struct notice *oldest = notifier->notices;
	for (struct notice *notice = notifier->notices; notice < notifier->notices + NOTIFIER_MAX;
	     notice++)
		if (notice->age < oldest->age)
			oldest = notice;
	if (oldest->msg) {
		report(oldest, MWS_NOTIFY_EXPIRED, 0);
		take_down(oldest);
	}
	*oldest = (struct notice){ .notifier = notifier, .age = ++notifier->shown_count };
	return oldest;
}

bool notifier_show(struct notifier *notifier, const struct mws_msg *msg,
		   const struct notifier_question *question, struct mws_fault *fault)
{
	if (!mws_rate_allows(&notifier->paid_until_us, INTERVAL_US, MAX_BURST, mws_now_us()))
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "too many notifications at once");
	struct mws_msg *copy = mws_msg_dup(msg);
	if (!copy)
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "out of memory");
	struct notice *notice = find(notifier, msg->notify.id, question ? question->data : NULL);
	if (!notice)
		notice = make_room(notifier);
	if (question)
		notice->question = *question;
	free(notice->msg);
	notice->msg = copy;
	notice->changed = true;
	advance(notice);
	return true;
}

void notifier_close(struct notifier *notifier, uint32_t id, const void *owner)
{
	struct notice *notice = find(notifier, id, owner);
	if (notice)
		close_notice(notice);
}

void notifier_part(struct notifier *notifier, const void *spared)
{
	for (struct notice *notice = notifier->notices; notice < notifier->notices + NOTIFIER_MAX;
	     notice++)
		if (notice->msg && *notice->msg->notify.buttons.data &&
		    notice->question.data != spared)
			close_notice(notice);
}

bool notifier_is_busy(const struct notifier *notifier)
{
	for (int i = 0; i < NOTIFIER_MAX; i++)
		if (notifier->notices[i].call)
			return true;
	return false;
}

static void handle_action(struct notice *notice, const char *key)
{
	if (strcmp(key, "default") == 0)
		report(notice, MWS_NOTIFY_CLICKED, 0);
	else if (key[0] >= '0' && key[0] < '0' + MWS_MAX_NOTIFY_BUTTONS && !key[1])
		report(notice, MWS_NOTIFY_BUTTON, key[0] - '0');
}

static void handle_closed(struct notice *notice, uint32_t reason)
{
	notice->desktop_id = 0;
	/* A change is on its way, and will show it again. */
	if (notice->call)
		return;
	report(notice, reason && reason < MWS_NOTIFY_LOST ? reason : MWS_NOTIFY_LOST, 0);
	forget(notice);
}

static int handle_signal(sd_bus_message *signal, void *data, sd_bus_error *error)
{
	struct notifier *notifier = data;
	uint32_t id = 0, reason;
	const char *key;
	sd_bus_message_read(signal, "u", &id);
	for (struct notice *notice = notifier->notices; notice < notifier->notices + NOTIFIER_MAX;
	     notice++) {
		if (!id || notice->desktop_id != id)
			continue;
		if (sd_bus_message_is_signal(signal, NULL, "ActionInvoked") &&
		    sd_bus_message_read(signal, "s", &key) > 0)
			handle_action(notice, key);
		else if (sd_bus_message_is_signal(signal, NULL, "NotificationClosed") &&
			 sd_bus_message_read(signal, "u", &reason) > 0)
			handle_closed(notice, reason);
	}
	return 0;
}

/* A new service counts its ids afresh, and ours would name other programs' notifications. */
static int handle_service_change(sd_bus_message *signal, void *data, sd_bus_error *error)
{
	struct notifier *notifier = data;
	for (struct notice *notice = notifier->notices; notice < notifier->notices + NOTIFIER_MAX;
	     notice++)
		if (notice->desktop_id)
			handle_closed(notice, MWS_NOTIFY_LOST);
	return 0;
}

void notifier_init(struct notifier *notifier, const struct outlet *outlet)
{
	*notifier = (struct notifier){ .outlet = outlet };
	if (!outlet->bus)
		return;
	mws_dbus_watch_name(outlet->bus, NULL, NOTIFICATIONS, handle_service_change, notifier);
	sd_bus_match_signal_async(outlet->bus, NULL, NOTIFICATIONS, NOTIFICATIONS_PATH,
				  NOTIFICATIONS, NULL, handle_signal, NULL, notifier);
}

void notifier_finish(struct notifier *notifier)
{
	for (struct notice *notice = notifier->notices; notice < notifier->notices + NOTIFIER_MAX;
	     notice++)
		forget(notice);
}
