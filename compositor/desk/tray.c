#include "compositor/desk/tray.h"

#include "compositor/desk/names.h"
#include "compositor/ipc/helper.h"
#include <stdio.h>

/* Every icon and menu at once, several times over. */
#define MAX_WINDOW_BACKLOG (4 << 20)

static int count_items(const struct tray *tray)
{
	int count = 0;
	for (int slot = 0; slot < MWS_MAX_TRAY_ICONS; slot++)
		count += tray->items[slot] != NULL;
	return count;
}

void tray_report(struct tray *tray)
{
	peer_send(
		tray->session,
		&(struct mws_msg){ .type = MWS_DESK_STATUS, .desk_status = { count_items(tray) } });
}

void tray_handle(struct tray *tray, const struct mws_msg_tray_event *event)
{
	if (tray->items[event->slot])
		item_handle(tray->items[event->slot], event);
}

static bool handle_window_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (msg->type == MWS_TRAY_EVENT)
		tray_handle(data, &msg->tray_event);
	return true;
}

static void close_window(void *data)
{
	struct tray *tray = data;
	peer_destroy(tray->window);
	tray->window = NULL;
}

static void send_all(const struct tray *tray, struct peer *peer)
{
	for (int slot = 0; slot < MWS_MAX_TRAY_ICONS; slot++) {
		const struct item *item = tray->items[slot];
		if (item && item->icon)
			peer_send(peer, item->icon);
		if (item && item->icon && item->menu)
			peer_send(peer, item->menu);
	}
}

static void open_window(struct tray *tray)
{
	static const struct peer_listener listener = { handle_window_message, close_window };
	struct mws_error error;
	pid_t pid;
	tray->window = helper_start(tray->loop, (char *[]){ "mws-tray", NULL }, &listener, tray,
				    &pid, &error);
	if (!tray->window) {
		mws_log(MWS_LOG_ERROR, "%s", error.text);
		return;
	}
	mws_channel_set_max_backlog(peer_get_channel(tray->window), MAX_WINDOW_BACKLOG);
	send_all(tray, tray->window);
}

static void publish(void *data, const struct mws_msg *msg)
{
	struct tray *tray = data;
	if (tray->place == TRAY_AT_TERMINAL)
		peer_send(tray->session, msg);
	else if (tray->window)
		peer_send(tray->window, msg);
	else if (tray->place == TRAY_IN_WINDOW && count_items(tray))
		open_window(tray);
}

static struct mws_msg make_removal(int slot)
{
	return (struct mws_msg){ .type = MWS_TRAY_REMOVE,
				 .stream = DESK_TRAY_STREAM,
				 .tray_remove = { slot } };
}

void tray_move(struct tray *tray, enum tray_place place)
{
	if (tray->place == place)
		return;
	for (int slot = 0; slot < MWS_MAX_TRAY_ICONS; slot++) {
		struct mws_msg removal = make_removal(slot);
		if (tray->place == TRAY_AT_TERMINAL && place == TRAY_IN_WINDOW && tray->items[slot])
			publish(tray, &removal);
	}
	tray->place = place;
	/* The window stays through a lost link, as the others do. */
	if (place == TRAY_AT_TERMINAL) {
		close_window(tray);
		send_all(tray, tray->session);
	} else if (place == TRAY_IN_WINDOW && !tray->window && count_items(tray)) {
		open_window(tray);
	}
}

static void announce(const struct tray *tray, const struct item *item, const char *signal)
{
	char name[1024];
	snprintf(name, sizeof(name), "%s%s", item->service, item->path);
	sd_bus_emit_signal(tray->bus, TRAY_WATCHER_PATH, TRAY_WATCHER, signal, "s", name);
}

static void handle_item_gone(void *data, int slot)
{
	struct tray *tray = data;
	announce(tray, tray->items[slot], "StatusNotifierItemUnregistered");
	item_destroy(tray->items[slot]);
	tray->items[slot] = NULL;
	struct mws_msg removal = make_removal(slot);
	publish(tray, &removal);
	if (!count_items(tray))
		close_window(tray);
	tray_report(tray);
}

/* A program gives a service, a path on its own connection, or the two joined. */
static int handle_register(sd_bus_message *call, void *data, sd_bus_error *error)
{
	static const struct item_listener listener = { publish, handle_item_gone };
	struct tray *tray = data;
	const char *text = "";
	sd_bus_message_read(call, "s", &text);
	int length = strcspn(text, "/");
	const char *path = text[length] ? text + length : TRAY_ITEM_PATH;
	char service[256];
	snprintf(service, sizeof(service), "%.*s", length ? length : (int)sizeof(service),
		 length ? text : sd_bus_message_get_sender(call));
	if (sd_bus_service_name_is_valid(service) <= 0 || sd_bus_object_path_is_valid(path) <= 0)
		return sd_bus_error_set(error, SD_BUS_ERROR_INVALID_ARGS,
					"that is neither a service nor a path");
	int free_slot = -1;
	for (int slot = MWS_MAX_TRAY_ICONS - 1; slot >= 0; slot--) {
		const struct item *item = tray->items[slot];
		if (!item)
			free_slot = slot;
		else if (strcmp(item->service, service) == 0 && strcmp(item->path, path) == 0)
			return sd_bus_reply_method_return(call, "");
	}
	if (free_slot < 0)
		return sd_bus_error_setf(error, SD_BUS_ERROR_LIMITS_EXCEEDED,
					 "the tray holds at most %d icons", MWS_MAX_TRAY_ICONS);
	tray->items[free_slot] =
		item_create(tray->bus, tray->loop, service, path, free_slot, &listener, tray);
	if (!tray->items[free_slot])
		return sd_bus_error_set(error, SD_BUS_ERROR_NO_MEMORY, "out of memory");
	announce(tray, tray->items[free_slot], "StatusNotifierItemRegistered");
	tray_report(tray);
	return sd_bus_reply_method_return(call, "");
}

static int handle_register_host(sd_bus_message *call, void *data, sd_bus_error *error)
{
	return sd_bus_reply_method_return(call, "");
}

static int get_property(sd_bus *bus, const char *path, const char *interface, const char *name,
			sd_bus_message *reply, void *data, sd_bus_error *error)
{
	const struct tray *tray = data;
	if (strcmp(name, "IsStatusNotifierHostRegistered") == 0)
		return sd_bus_message_append(reply, "b", true);
	if (strcmp(name, "ProtocolVersion") == 0)
		return sd_bus_message_append(reply, "i", 0);
	sd_bus_message_open_container(reply, 'a', "s");
	for (int slot = 0; slot < MWS_MAX_TRAY_ICONS; slot++) {
		const struct item *item = tray->items[slot];
		char text[1024];
		if (item && snprintf(text, sizeof(text), "%s%s", item->service, item->path) > 0)
			sd_bus_message_append(reply, "s", text);
	}
	return sd_bus_message_close_container(reply);
}

static const sd_bus_vtable vtable[] = {
	SD_BUS_VTABLE_START(0),
	SD_BUS_METHOD("RegisterStatusNotifierItem", "s", "", handle_register, 0),
	SD_BUS_METHOD("RegisterStatusNotifierHost", "s", "", handle_register_host, 0),
	SD_BUS_PROPERTY("RegisteredStatusNotifierItems", "as", get_property, 0, 0),
	SD_BUS_PROPERTY("IsStatusNotifierHostRegistered", "b", get_property, 0, 0),
	SD_BUS_PROPERTY("ProtocolVersion", "i", get_property, 0, 0),
	SD_BUS_SIGNAL("StatusNotifierItemRegistered", "s", 0),
	SD_BUS_SIGNAL("StatusNotifierItemUnregistered", "s", 0),
	SD_BUS_SIGNAL("StatusNotifierHostRegistered", "", 0),
	SD_BUS_VTABLE_END,
};

bool tray_init(struct tray *tray, sd_bus *bus, struct wl_event_loop *loop, struct peer *session)
{
	*tray = (struct tray){ .bus = bus, .loop = loop, .session = session };
	return sd_bus_add_object_vtable(bus, NULL, TRAY_WATCHER_PATH, TRAY_WATCHER, vtable, tray) >=
		0;
}
