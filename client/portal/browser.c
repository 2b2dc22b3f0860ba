#include "client/portal/browser.h"

#include "protocol/util/utf8.h"
#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

#define BROWSER AVAHI ".ServiceBrowser"

int stations_find(const struct stations *stations, const char *name)
{
	for (int i = 0; i < stations->count; i++)
		if (strcasecmp(stations->list[i].name, name) == 0)
			return i;
	return -1;
}

static int insert(struct stations *stations, const char *name)
{
	if (stations->count == BROWSER_MAX_STATIONS || strlen(name) > AVAHI_MAX_NAME_SIZE)
		return -1;
	int index = stations->count++;
	for (; index && strcasecmp(stations->list[index - 1].name, name) > 0; index--)
		stations->list[index] = stations->list[index - 1];
	struct station *station = &stations->list[index];
	*station = (struct station){ 0 };
	snprintf(station->name, sizeof(station->name), "%s", name);
	mws_utf8_sanitize(station->label, sizeof(station->label), name, strlen(name));
	return index;
}

static void note(struct browser *browser, const char *name, bool is_ipv6, bool has_come)
{
	struct stations *stations = &browser->stations;
	int index = stations_find(stations, name), count = stations->count;
	if (index < 0 && has_come)
		index = insert(stations, name);
	if (index < 0)
		return;
	struct station *station = &stations->list[index];
	int *sightings = &station->sightings[is_ipv6];
	*sightings = MWS_MAX(*sightings + (has_come ? 1 : -1), 0);
	if (!station->sightings[0] && !station->sightings[1])
		memmove(station, station + 1, (--stations->count - index) * sizeof(*station));
	browser->changed |= !is_ipv6 || stations->count != count;
}

static int handle_signal(sd_bus_message *message, void *data, sd_bus_error *error)
{
	struct browser *browser = data;
	bool has_come = sd_bus_message_is_signal(message, NULL, "ItemNew");
	int interface, protocol;
	const char *name;
	if (sd_bus_message_is_signal(message, NULL, "Failure"))
		browser->lost = true;
	else if ((has_come || sd_bus_message_is_signal(message, NULL, "ItemRemove")) &&
		 sd_bus_message_read(message, "iis", &interface, &protocol, &name) > 0)
		note(browser, name, protocol == AVAHI_IPV6, has_come);
	return 0;
}

bool browser_init(struct browser *browser, struct mws_error *error)
{
	*browser = (struct browser){ 0 };
	/* The match comes first: Avahi may speak before it has answered. */
	return mws_avahi_open(&browser->bus, &browser->lost, error) &&
		mws_avahi_listen(browser->bus, BROWSER, handle_signal, browser, error) &&
		mws_avahi_call(browser->bus, "/", AVAHI_SERVER, "ServiceBrowserNew", NULL, error,
			       "iissu", AVAHI_ANY, AVAHI_ANY, AVAHI_SERVICE_TYPE, AVAHI_DOMAIN, 0);
}

void browser_finish(struct browser *browser)
{
	browser->bus = sd_bus_flush_close_unref(browser->bus);
}

int64_t browser_prepare(struct browser *browser, struct pollfd *fd)
{
	return mws_dbus_prepare(browser->bus, fd);
}

bool browser_dispatch(struct browser *browser, const struct pollfd *fd)
{
	return mws_dbus_dispatch(browser->bus, fd) && !browser->lost;
}

static bool read_place(sd_bus_message *reply, struct station_place *place)
{
	int interface;
	const char *address;
	struct in6_addr binary;
	if (sd_bus_message_read(reply, "iissssisq", &interface, NULL, NULL, NULL, NULL, NULL, NULL,
				&address, &place->port) <= 0)
		return false;
	bool is_ipv6 = inet_pton(AF_INET6, address, &binary) > 0;
	if (is_ipv6 && IN6_IS_ADDR_LINKLOCAL(&binary))
		snprintf(place->address, sizeof(place->address), "%s%%%d", address, interface);
	else
		snprintf(place->address, sizeof(place->address), "%s", address);
	return is_ipv6 || inet_pton(AF_INET, address, &binary) > 0;
}

bool browser_resolve(const struct station *station, struct station_place *place,
		     struct mws_error *error)
{
	sd_bus *bus = NULL;
	sd_bus_message *reply = NULL;
	bool lost;
	int protocol = station->sightings[0] ? AVAHI_IPV4 : AVAHI_IPV6;
	bool good = mws_avahi_open(&bus, &lost, error) &&
		mws_avahi_call(bus, "/", AVAHI_SERVER, "ResolveService", &reply, error, "iisssiu",
			       AVAHI_ANY, protocol, station->name, AVAHI_SERVICE_TYPE, AVAHI_DOMAIN,
			       protocol, 0) &&
		(read_place(reply, place) || mws_fail(error, "Avahi gave no address"));
	sd_bus_message_unref(reply);
	sd_bus_flush_close_unref(bus);
	return good;
}
