#include "protocol/desk/avahi.h"

#include <string.h>

static bool check(int result, struct mws_error *error)
{
	return result >= 0 ||
		mws_fail(error, "cannot reach Avahi on the system's D-Bus: %s", strerror(-result));
}

static int handle_owner(sd_bus_message *message, void *data, sd_bus_error *error)
{
	const char *old;
	bool *lost = data;
	/* A call of ours may have started it. */
	*lost |= sd_bus_message_read(message, "ss", NULL, &old) > 0 && *old;
	return 0;
}

bool mws_avahi_open(sd_bus **bus, bool *lost, struct mws_error *error)
{
	*lost = false;
	return check(sd_bus_open_system(bus), error) &&
		(mws_dbus_watch_name(*bus, NULL, AVAHI, handle_owner, lost) ||
		 mws_fail(error, "out of memory"));
}

bool mws_avahi_listen(sd_bus *bus, const char *interface, sd_bus_message_handler_t handler,
		      void *data, struct mws_error *error)
{
	return check(sd_bus_match_signal(bus, NULL, AVAHI, NULL, interface, NULL, handler, data),
		     error);
}

bool mws_avahi_call(sd_bus *bus, const char *path, const char *interface, const char *method,
		    sd_bus_message **reply, struct mws_error *error, const char *types, ...)
{
	sd_bus_error failure = SD_BUS_ERROR_NULL;
	va_list args;
	va_start(args, types);
	int result = sd_bus_call_methodv(bus, AVAHI, path, interface, method, &failure, reply,
					 types, args);
	va_end(args);
	if (result < 0 && failure.name && strncmp(failure.name, AVAHI, strlen(AVAHI)) == 0)
		mws_fail(error, "Avahi says: %s", failure.message ? failure.message : failure.name);
	else if (result < 0)
		mws_fail(error, "Avahi does not answer; install and start avahi-daemon");
	sd_bus_error_free(&failure);
	return result >= 0;
}
