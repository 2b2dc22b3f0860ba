#include "client/mwsc/desk/desk.h"

#include "client/mwsc/desk/notifier.h"
#include "client/mwsc/desk/state.h"
#include "client/mwsc/desk/tray.h"
#include "protocol/desk/text.h"
#include <stdlib.h>

#define PARTING_US (2 * MWS_SECOND)
#define AT_FILES (DESK_FD_COUNT - 1)

struct desk {
	struct outlet outlet;
	uint32_t capabilities;
	struct state state;
	struct notifier notifier;
	struct links links;
	struct files files;
	struct tray_icon *icons[MWS_MAX_TRAY_ICONS];
};

struct desk *desk_create(struct outlet outlet, enum links_policy links)
{
	struct desk *desk = calloc(1, sizeof(*desk));
	if (!desk)
		return NULL;
	desk->outlet = outlet;
	if (sd_bus_open_user(&desk->outlet.bus) < 0)
		mws_log(MWS_LOG_DEBUG,
			"this desktop has no D-Bus, so no notifications and no tray");
	state_init(&desk->state, &desk->outlet);
	notifier_init(&desk->notifier, &desk->outlet);
	links_init(&desk->links, &desk->notifier, links);
	return desk;
}

struct mws_courier *desk_open_files(struct desk *desk, bool confirms, const char *download_folder)
{
	if (!desk)
		return NULL;
	files_open(&desk->files, &desk->notifier, confirms, download_folder);
	return desk->files.courier;
}

static void remove_icon(struct desk *desk, int slot)
{
	tray_icon_destroy(desk->icons[slot]);
	desk->icons[slot] = NULL;
}

void desk_destroy(struct desk *desk)
{
	if (!desk)
		return;
	for (int slot = 0; slot < MWS_MAX_TRAY_ICONS; slot++)
		remove_icon(desk, slot);
	files_finish(&desk->files);
	notifier_part(&desk->notifier, &desk->files);
	int64_t deadline_us = mws_now_us() + PARTING_US;
	while (desk->outlet.bus && notifier_is_busy(&desk->notifier) &&
	       mws_now_us() < deadline_us) {
		struct pollfd fds[DESK_FD_COUNT];
		int64_t due_us = desk_prepare(desk, fds);
		mws_poll_until(fds, DESK_FD_COUNT, MWS_MIN(due_us, deadline_us));
		desk_dispatch(desk, fds);
	}
	notifier_finish(&desk->notifier);
	sd_bus_close_unref(desk->outlet.bus);
	free(desk);
}

void desk_attach(struct desk *desk, uint32_t capabilities, bool same_session)
{
	desk->capabilities = capabilities;
	for (int slot = 0; slot < MWS_MAX_TRAY_ICONS; slot++)
		remove_icon(desk, slot);
	if (!same_session)
		notifier_part(&desk->notifier, &desk->files);
	if (desk->files.courier)
		mws_courier_attach(desk->files.courier, capabilities);
	state_attach(&desk->state, capabilities & MWS_CAP_DESK);
}

static bool check_icon(struct mws_bytes name, int side, struct mws_bytes pixels,
		       struct mws_fault *fault)
{
	return (mws_icon_name_is_valid(name) && pixels.size == (size_t)side * side * 4) ||
		mws_refuse(fault, MWS_ERROR_PROTOCOL, "an icon has a bad name or the wrong size");
}

static bool update_icon(struct desk *desk, int slot, const struct mws_msg *msg,
			struct mws_fault *fault)
{
	if (!desk->icons[slot] && desk->state.told.has_tray)
		desk->icons[slot] = tray_icon_create(&desk->outlet, slot);
	return !desk->icons[slot] || tray_icon_update(desk->icons[slot], msg, fault);
}

bool desk_handle(struct desk *desk, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (mws_is_files_message(msg))
		return mws_courier_handle(desk->files.courier, msg, fault);
	if (msg->type == MWS_OPEN_LINK)
		return links_handle(&desk->links, msg->open_link.link, fault);
	if (!(desk->capabilities & MWS_CAP_DESK))
		return mws_msg_unsupported(msg, fault);
	const struct mws_msg_notify *notify = &msg->notify;
	const struct mws_msg_tray_icon *icon = &msg->tray_icon;
	switch (msg->type) {
	case MWS_NOTIFY:
		return check_icon(notify->icon_name, notify->icon_side, notify->icon_pixels,
				  fault) &&
			notifier_show(&desk->notifier, msg, NULL, fault);
	case MWS_NOTIFY_CLOSE:
		notifier_close(&desk->notifier, msg->notify_close.id, NULL);
		return true;
	case MWS_TRAY_ICON:
		return check_icon(icon->icon_name, icon->icon_side, icon->icon_pixels, fault) &&
			update_icon(desk, icon->slot, msg, fault);
	case MWS_TRAY_MENU:
		return update_icon(desk, msg->tray_menu.slot, msg, fault);
	case MWS_TRAY_REMOVE:
		remove_icon(desk, msg->tray_remove.slot);
		return true;
	default:
		return mws_msg_unsupported(msg, fault);
	}
}

int64_t desk_prepare(struct desk *desk, struct pollfd fds[DESK_FD_COUNT])
{
	int64_t deadline_us = mws_dbus_prepare(desk->outlet.bus, &fds[0]);
	for (int slot = 0; slot < MWS_MAX_TRAY_ICONS; slot++) {
		int64_t due_us = tray_icon_prepare(desk->icons[slot], &fds[1 + slot]);
		deadline_us = MWS_MIN(deadline_us, due_us);
	}
	fds[AT_FILES] = (struct pollfd){
		.fd = desk->files.courier ? mws_courier_get_fd(desk->files.courier) : -1,
		.events = POLLIN,
	};
	return deadline_us;
}

void desk_dispatch(struct desk *desk, const struct pollfd fds[DESK_FD_COUNT])
{
	if (fds[AT_FILES].revents)
		mws_courier_dispatch(desk->files.courier);
	if (!mws_dbus_dispatch(desk->outlet.bus, &fds[0])) {
		desk->outlet.bus = sd_bus_close_unref(desk->outlet.bus);
		state_lose_tray(&desk->state);
	}
	for (int slot = 0; slot < MWS_MAX_TRAY_ICONS; slot++)
		if (desk->icons[slot] && !tray_icon_dispatch(desk->icons[slot], &fds[1 + slot]))
			remove_icon(desk, slot);
}
