#include "protocol/desk/dbus.h"

#include "protocol/util/macros.h"
#include <stdio.h>

/* A flood on the bus must not hold the rest of the loop up. */
#define MAX_STEPS 64

int64_t mws_dbus_prepare(sd_bus *bus, struct pollfd *fd)
{
	*fd = (struct pollfd){ .fd = -1 };
	if (!bus)
		return MWS_NEVER;
	uint64_t deadline_us;
	if (sd_bus_get_timeout(bus, &deadline_us) < 0)
		return 0;
	*fd = (struct pollfd){ .fd = sd_bus_get_fd(bus),
			       .events = MWS_MAX(sd_bus_get_events(bus), 0) };
	return MWS_MIN(deadline_us, (uint64_t)MWS_NEVER);
}

bool mws_dbus_dispatch(sd_bus *bus, const struct pollfd *fd)
{
	struct pollfd unused;
	if (!bus || (!fd->revents && mws_dbus_prepare(bus, &unused) > mws_now_us()))
		return true;
	/* A bad message fails its step, and the next goes on. */
	for (int i = 0; i < MAX_STEPS && sd_bus_process(bus, NULL) != 0; i++)
		continue;
	return sd_bus_is_open(bus) > 0;
}

bool mws_dbus_watch_name(sd_bus *bus, sd_bus_slot **slot, const char *name,
			 sd_bus_message_handler_t handler, void *data)
{
	char rule[512];
	snprintf(rule, sizeof(rule),
		 "type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='%s'",
		 name);
	return sd_bus_add_match_async(bus, slot, rule, handler, NULL, data) >= 0;
}

bool mws_dbus_read_dict(sd_bus_message *message,
			void (*visit)(void *data, const char *key, sd_bus_message *value),
			void *data)
{
	if (sd_bus_message_enter_container(message, 'a', "{sv}") <= 0)
		return false;
	while (sd_bus_message_enter_container(message, 'e', "sv") > 0) {
		const char *key;
		if (sd_bus_message_read(message, "s", &key) <= 0 ||
		    sd_bus_message_enter_container(message, 'v', NULL) <= 0)
			return false;
		visit(data, key, message);
		if (sd_bus_message_rewind(message, false) < 0 ||
		    sd_bus_message_skip(message, NULL) < 0 ||
		    sd_bus_message_exit_container(message) < 0 ||
		    sd_bus_message_exit_container(message) < 0)
			return false;
	}
	return sd_bus_message_exit_container(message) >= 0;
}
