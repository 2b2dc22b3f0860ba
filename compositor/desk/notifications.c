#include "compositor/desk/notifications.h"

#include "compositor/desk/icon.h"
#include "protocol/desk/text.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define INTERVAL_US (100 * MWS_MS)
#define MAX_BURST 50

/* A call to Notify, as far as it has been read. */
struct draft {
	struct notification notification;
	struct mws_msg_notify fields;
	uint8_t buttons[1 + MWS_MAX_NOTIFY_BUTTONS * 128];
	struct icon icon;
	const char *image_path, *desktop_entry;
};

static struct notification *find(struct notifications *notifications, uint32_t id)
{
	for (int i = 0; i < notifications->count; i++)
		if (notifications->open[i].msg->notify.id == id)
			return &notifications->open[i];
	return NULL;
}

/* The specification's reasons are MwsNotifyEvent's first four. */
static void forget(struct notifications *notifications, struct notification *notification,
		   enum MwsNotifyEvent reason)
{
	sd_bus_emit_signal(notifications->bus, NOTIFICATIONS_PATH, NOTIFICATIONS,
			   "NotificationClosed", "uu", notification->msg->notify.id, reason);
	free(notification->msg);
	const struct notification *end = notifications->open + --notifications->count;
	memmove(notification, notification + 1, (end - notification) * sizeof(*notification));
}

static void withdraw(struct notifications *notifications, struct notification *notification,
		     enum MwsNotifyEvent reason)
{
	peer_send(notifications->session,
		  &(struct mws_msg){ .type = MWS_NOTIFY_CLOSE,
				     .notify_close = { notification->msg->notify.id } });
	forget(notifications, notification, reason);
}

static bool read_actions(sd_bus_message *call, struct draft *draft)
{
	struct mws_writer buttons = { draft->buttons, sizeof(draft->buttons), .size = 1 };
	uint8_t *count = draft->buttons;
	const char *key, *label;
	if (sd_bus_message_enter_container(call, 'a', "s") <= 0)
		return false;
	while (sd_bus_message_read(call, "s", &key) > 0 &&
	       sd_bus_message_read(call, "s", &label) > 0) {
		char text[128];
		mws_text_clean(text, sizeof(text), mws_text(label), MWS_TEXT_LINE);
		if (strcmp(key, "default") == 0) {
			draft->fields.clickable = true;
		} else if (*text && *count < MWS_MAX_NOTIFY_BUTTONS &&
			   strlen(key) < sizeof(draft->notification.keys[0])) {
			memcpy(draft->notification.keys[(*count)++], key, strlen(key) + 1);
			mws_write_string(&buttons, 1, mws_text(text));
		}
	}
	draft->fields.buttons = mws_written(&buttons);
	return sd_bus_message_exit_container(call) >= 0;
}

static void read_hint(void *data, const char *key, sd_bus_message *value)
{
	struct draft *draft = data;
	if (strcmp(key, "urgency") == 0)
		sd_bus_message_read(value, "y", &draft->fields.urgency);
	else if (strcmp(key, "desktop-entry") == 0)
		sd_bus_message_read(value, "s", &draft->desktop_entry);
	else if (strcmp(key, "image-path") == 0 || strcmp(key, "image_path") == 0)
		sd_bus_message_read(value, "s", &draft->image_path);
	else if (strcmp(key, "image-data") == 0 || strcmp(key, "image_data") == 0 ||
		 strcmp(key, "icon_data") == 0)
		icon_read_image(&draft->icon, value);
}

/* Its id is that of the notification which it should replace. */
static struct mws_msg *read_call(sd_bus_message *call, struct draft *draft)
{
	const char *program, *icon, *summary, *body;
	struct mws_msg_notify *fields = &draft->fields;
	if (sd_bus_message_read(call, "susss", &program, &fields->id, &icon, &summary, &body) <=
		    0 ||
	    !read_actions(call, draft) || !mws_dbus_read_dict(call, read_hint, draft) ||
	    sd_bus_message_read(call, "i", &fields->timeout_ms) <= 0)
		return NULL;
	icon_look_up(&draft->icon, draft->image_path, NULL);
	icon_look_up(&draft->icon, icon, NULL);
	icon_look_up(&draft->icon, draft->desktop_entry, NULL);
	char name[256], title[MWS_MAX_NOTIFY_SUMMARY + 1], text[MWS_MAX_NOTIFY_BODY + 1];
	mws_text_clean(name, sizeof(name), mws_text(program), MWS_TEXT_LINE);
	mws_text_clean(title, sizeof(title), mws_text(summary), MWS_TEXT_LINE);
	mws_text_clean(text, sizeof(text), mws_text(body), MWS_TEXT_LINES);
	return mws_msg_dup(
		&(struct mws_msg){ .type = MWS_NOTIFY,
				   .notify = { .id = UINT32_MAX,
					       .urgency = MWS_MIN(fields->urgency, 2),
					       .timeout_ms = MWS_MAX(fields->timeout_ms, -1),
					       .program = mws_text(name),
					       .summary = mws_text(title),
					       .body = mws_text(text),
					       .clickable = fields->clickable,
					       .buttons = fields->buttons,
					       ICON_FIELDS(&draft->icon) } });
}

static void show(struct notifications *notifications, struct notification *notification)
{
	notification->sent = notifications->attached;
	if (notifications->attached)
		peer_send(notifications->session, notification->msg);
}

static int handle_notify(sd_bus_message *call, void *data, sd_bus_error *error)
{
	struct notifications *notifications = data;
	if (!mws_rate_allows(&notifications->paid_until_us, INTERVAL_US, MAX_BURST, mws_now_us()))
		return sd_bus_error_setf(error, SD_BUS_ERROR_LIMITS_EXCEEDED,
					 "too many notifications: the limit is %d a second",
					 (int)(MWS_SECOND / INTERVAL_US));
	struct draft draft = { .fields.urgency = 1, .image_path = "", .desktop_entry = "" };
	struct mws_msg *msg = draft.notification.msg = read_call(call, &draft);
	if (!msg)
		return sd_bus_error_set(error, SD_BUS_ERROR_INVALID_ARGS,
					"the notification is malformed, or is not UTF-8");
	msg->notify.id = draft.fields.id ? draft.fields.id : ++notifications->last_id;
	struct notification *slot = find(notifications, msg->notify.id);
	if (slot) {
		free(slot->msg);
	} else {
		if (notifications->count == MWS_MAX_NOTIFICATIONS)
			withdraw(notifications, notifications->open, MWS_NOTIFY_EXPIRED);
		slot = &notifications->open[notifications->count++];
	}
	*slot = draft.notification;
	show(notifications, slot);
	/* The caller may exit on our answer, and end the session. */
	mws_channel_flush(peer_get_channel(notifications->session));
	return sd_bus_reply_method_return(call, "u", msg->notify.id);
}

static int handle_close(sd_bus_message *call, void *data, sd_bus_error *error)
{
	uint32_t id = 0;
	sd_bus_message_read(call, "u", &id);
	struct notification *notification = find(data, id);
	if (notification)
		withdraw(data, notification, MWS_NOTIFY_WITHDRAWN);
	return sd_bus_reply_method_return(call, "");
}

static int handle_get_capabilities(sd_bus_message *call, void *data, sd_bus_error *error)
{
	return sd_bus_reply_method_return(call, "as", 3, "actions", "body", "icon-static");
}

static int handle_get_information(sd_bus_message *call, void *data, sd_bus_error *error)
{
	return sd_bus_reply_method_return(call, "ssss", "mws-desk", "Mercurius", MWS_VERSION,
					  "1.2");
}

static const sd_bus_vtable vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD("Notify", "susssasa{sv}i", "u", handle_notify, 0),
	SD_BUS_METHOD("CloseNotification", "u", "", handle_close, 0),
	SD_BUS_METHOD("GetCapabilities", "", "as", handle_get_capabilities, 0),
	SD_BUS_METHOD("GetServerInformation", "", "ssss", handle_get_information, 0),
	SD_BUS_SIGNAL("NotificationClosed", "uu", 0),
	SD_BUS_SIGNAL("ActionInvoked", "us", 0),
	SD_BUS_VTABLE_END,
};

void notifications_handle(struct notifications *notifications,
			  const struct mws_msg_notify_event *event)
{
	struct notification *notification = find(notifications, event->id);
	if (!notification)
		return;
	const struct mws_msg_notify *notify = &notification->msg->notify;
	bool clicked = event->kind == MWS_NOTIFY_CLICKED;
	if (event->kind < MWS_NOTIFY_CLICKED)
		forget(notifications, notification, event->kind);
	else if (clicked ? notify->clickable : event->button < *notify->buttons.data)
		sd_bus_emit_signal(notifications->bus, NOTIFICATIONS_PATH, NOTIFICATIONS,
				   "ActionInvoked", "us", event->id,
				   clicked ? "default" : notification->keys[event->button]);
}

void notifications_attach(struct notifications *notifications, bool attached)
{
	notifications->attached = attached;
	for (int i = 0; attached && i < notifications->count; i++) {
		struct notification *each = &notifications->open[i];
		if (!each->sent || *each->msg->notify.buttons.data)
			show(notifications, each);
	}
}

bool notifications_init(struct notifications *notifications, sd_bus *bus, struct peer *session)
{
	/* Away from the small ids that programs make up, and from those of an earlier run. */
	*notifications = (struct notifications){
		.bus = bus, .session = session, .last_id = (1 << 20) + arc4random_uniform(1 << 30)
	};
	return sd_bus_add_object_vtable(bus, NULL, NOTIFICATIONS_PATH, NOTIFICATIONS, vtable,
					notifications) >= 0;
}
