#include "compositor/desk/item.h"

#include "compositor/desk/icon.h"
#include "compositor/desk/layout.h"
#include "compositor/desk/names.h"
#include "compositor/session/hook.h"
#include "protocol/desk/text.h"
#include <stdio.h>

enum {
	REST_MS = 200,
};

struct properties {
	const char *id, *title, *status, *icon_name, *attention_name, *theme_path, *menu;
	const char *tip_title, *tip_text;
	int menu_only;
	struct icon usual, attention;
};

static void read_tip(struct properties *properties, sd_bus_message *value)
{
	if (sd_bus_message_enter_container(value, 'r', "sa(iiay)ss") <= 0)
		return;
	sd_bus_message_skip(value, "sa(iiay)");
	sd_bus_message_read(value, "ss", &properties->tip_title, &properties->tip_text);
	sd_bus_message_exit_container(value);
}

static void read_property(void *data, const char *key, sd_bus_message *value)
{
	struct properties *found = data;
	const struct {
		const char *key, *type;
		void *value;
	} plain[] = {
		{ "Id", "s", &found->id },
		{ "Title", "s", &found->title },
		{ "Status", "s", &found->status },
		{ "IconName", "s", &found->icon_name },
		{ "AttentionIconName", "s", &found->attention_name },
		{ "IconThemePath", "s", &found->theme_path },
		{ "Menu", "o", &found->menu },
		{ "ItemIsMenu", "b", &found->menu_only },
	};
	for (size_t i = 0; i < MWS_LENGTH(plain); i++)
		if (strcmp(key, plain[i].key) == 0)
			sd_bus_message_read(value, plain[i].type, plain[i].value);
	if (strcmp(key, "IconPixmap") == 0)
		icon_read_pixmaps(&found->usual, value);
	else if (strcmp(key, "AttentionIconPixmap") == 0)
		icon_read_pixmaps(&found->attention, value);
	else if (strcmp(key, "ToolTip") == 0)
		read_tip(found, value);
}

static void keep(struct item *item, struct mws_msg **kept, const struct mws_msg *msg)
{
	if (*kept && mws_msg_equal(*kept, msg))
		return;
	free(*kept);
	*kept = mws_msg_dup(msg);
	item->listener->changed(item->data, msg);
}

static int handle_layout(sd_bus_message *reply, void *data, sd_bus_error *error)
{
	struct item *item = data;
	uint8_t entries[MWS_MAX_MENU_SIZE];
	struct mws_writer writer = { .data = entries, .capacity = sizeof(entries) };
	item->menu_call = sd_bus_slot_unref(item->menu_call);
	if (layout_read(reply, &writer))
		keep(item, &item->menu,
		     &(struct mws_msg){ .type = MWS_TRAY_MENU,
					.stream = DESK_TRAY_STREAM,
					.tray_menu = { item->slot, mws_written(&writer) } });
	return 0;
}

/* Some programs fill a menu only now. */
static void announce_menu(struct item *item, int32_t id)
{
	sd_bus_call_method_async(item->bus, NULL, item->service, item->menu_path, TRAY_MENU,
				 "AboutToShow", NULL, NULL, "i", id);
}

static void fetch_menu(struct item *item, const char *path)
{
	bool is_new = !item->menu_path;
	free(item->menu_path);
	/* Qt's way to say that it has none. */
	item->menu_path =
		strcmp(path, "/") != 0 && strcmp(path, "/NO_DBUSMENU") != 0 ? strdup(path) : NULL;
	if (!item->menu_path)
		return;
	if (is_new)
		announce_menu(item, 0);
	sd_bus_call_method_async(item->bus, &item->menu_call, item->service, path, TRAY_MENU,
				 "GetLayout", handle_layout, item, "iias", 0, -1, 0);
}

static void describe(struct item *item, struct properties *found)
{
	enum MwsTrayStatus status = strcmp(found->status, "Passive") == 0 ? MWS_TRAY_PASSIVE
		: strcmp(found->status, "NeedsAttention") == 0            ? MWS_TRAY_ATTENTION
									  : MWS_TRAY_ACTIVE;
	bool alerts =
		status == MWS_TRAY_ATTENTION && (found->attention.side || *found->attention_name);
	struct icon *icon = alerts ? &found->attention : &found->usual;
	icon_look_up(icon, alerts ? found->attention_name : found->icon_name, found->theme_path);
	char title[256], both[1025], tip[1025];
	mws_text_clean(title, sizeof(title), mws_text(*found->title ? found->title : found->id),
		       MWS_TEXT_LINE);
	snprintf(both, sizeof(both), "%s%s%s", found->tip_title,
		 *found->tip_title && *found->tip_text ? "\n" : "", found->tip_text);
	mws_text_clean(tip, sizeof(tip), mws_text(both), MWS_TEXT_LINES);
	keep(item, &item->icon,
	     &(struct mws_msg){ .type = MWS_TRAY_ICON,
				.stream = DESK_TRAY_STREAM,
				.tray_icon = { .slot = item->slot,
					       .status = status,
					       .has_menu = item->menu_path != NULL,
					       .menu_only = item->menu_path && found->menu_only,
					       .title = mws_text(title),
					       .tip = mws_text(tip),
					       ICON_FIELDS(icon) } });
}

static int handle_properties(sd_bus_message *reply, void *data, sd_bus_error *error)
{
	struct item *item = data;
	/* libappindicator has no ItemIsMenu, and takes no clicks. */
	struct properties found = { "", "", "", "", "", "", "/", "", "", .menu_only = true };
	item->icon_call = sd_bus_slot_unref(item->icon_call);
	if (mws_dbus_read_dict(reply, read_property, &found)) {
		fetch_menu(item, found.menu);
		describe(item, &found);
	} else if (sd_bus_message_is_method_error(reply, SD_BUS_ERROR_NO_REPLY)) {
		item->stale = true;
	} else {
		item->listener->gone(item->data, item->slot);
	}
	return 0;
}

static int handle_rested(void *data)
{
	struct item *item = data;
	item->resting = item->stale || item->icon_call || item->menu_call;
	if (item->resting)
		wl_event_source_timer_update(item->rest, REST_MS);
	if (!item->stale || item->icon_call || item->menu_call)
		return 0;
	item->stale = false;
	sd_bus_call_method_async(item->bus, &item->icon_call, item->service, item->path,
				 DBUS_PROPERTIES, "GetAll", handle_properties, item, "s",
				 TRAY_ITEM);
	return 0;
}

static void refresh(struct item *item)
{
	item->stale = true;
	if (!item->resting)
		handle_rested(item);
}

/* sd-bus cannot tell which well-known name a signal is from, so another program's may come too. */
static int handle_signal(sd_bus_message *signal, void *data, sd_bus_error *error)
{
	if (sd_bus_message_is_signal(signal, TRAY_ITEM, NULL) ||
	    sd_bus_message_is_signal(signal, TRAY_MENU, NULL))
		refresh(data);
	return 0;
}

static int handle_owner_change(sd_bus_message *signal, void *data, sd_bus_error *error)
{
	struct item *item = data;
	const char *name, *before, *owner;
	if (sd_bus_message_read(signal, "sss", &name, &before, &owner) > 0 && !*owner)
		item->listener->gone(item->data, item->slot);
	return 0;
}

static void tell_menu(struct item *item, int32_t id, const char *event)
{
	sd_bus_call_method_async(item->bus, NULL, item->service, item->menu_path, TRAY_MENU,
				 "Event", NULL, NULL, "isvu", id, event, "i", 0, 0);
}

void item_handle(struct item *item, const struct mws_msg_tray_event *event)
{
	static const char *const clicks[] = { "Activate", "SecondaryActivate", "ContextMenu" };
	if (event->kind <= MWS_TRAY_RIGHT_CLICK) {
		sd_bus_call_method_async(item->bus, NULL, item->service, item->path, TRAY_ITEM,
					 clicks[event->kind], NULL, NULL, "ii", 0, 0);
	} else if (event->kind <= MWS_TRAY_SCROLL_Y) {
		sd_bus_call_method_async(item->bus, NULL, item->service, item->path, TRAY_ITEM,
					 "Scroll", NULL, NULL, "is", event->value,
					 event->kind == MWS_TRAY_SCROLL_X ? "horizontal"
									  : "vertical");
	} else if (item->menu_path && event->kind == MWS_TRAY_MENU_OPEN) {
		announce_menu(item, event->value);
		tell_menu(item, event->value, "opened");
		refresh(item);
	} else if (item->menu_path) {
		tell_menu(item, event->value, "clicked");
	}
}

struct item *item_create(sd_bus *bus, struct wl_event_loop *loop, const char *service,
			 const char *path, int slot, const struct item_listener *listener,
			 void *data)
{
	struct item *item = malloc(sizeof(*item));
	if (!item)
		return NULL;
	*item = (struct item){ .service = strdup(service),
			       .path = strdup(path),
			       .bus = bus,
			       .slot = slot,
			       .rest = wl_event_loop_add_timer(loop, handle_rested, item),
			       .listener = listener,
			       .data = data };
	if (!item->service || !item->path || !item->rest ||
	    !mws_dbus_watch_name(bus, &item->owner_match, service, handle_owner_change, item) ||
	    sd_bus_match_signal_async(bus, &item->signal_match, service, NULL, NULL, NULL,
				      handle_signal, NULL, item) < 0) {
		item_destroy(item);
		return NULL;
	}
	refresh(item);
	return item;
}

void item_destroy(struct item *item)
{
	if (!item)
		return;
	sd_bus_slot_unref(item->owner_match);
	sd_bus_slot_unref(item->signal_match);
	sd_bus_slot_unref(item->icon_call);
	sd_bus_slot_unref(item->menu_call);
	source_clear(&item->rest);
	free(item->service);
	free(item->path);
	free(item->menu_path);
	free(item->icon);
	free(item->menu);
	free(item);
}
