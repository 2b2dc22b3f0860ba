/* The workstations that announce themselves by DNS-SD, as Avahi sees them. None is trusted. */
#pragma once

#include "protocol/desk/avahi.h"
#include <net/if.h>
#include <netinet/in.h>

/* Further ones are left out. */
#define BROWSER_MAX_STATIONS 256

struct station {
	char name[AVAHI_MAX_NAME_SIZE + 1]; /* any UTF-8 */
	char label[AVAHI_MAX_NAME_SIZE + 1]; /* the same, safe to show */
	int sightings[2]; /* on how many interfaces, over IPv4 and over IPv6 */
};

struct stations {
	struct station list[BROWSER_MAX_STATIONS]; /* by name */
	int count;
};

struct station_place {
	char address[INET6_ADDRSTRLEN + 1 + IF_NAMESIZE];
	uint16_t port;
};

struct browser {
	struct stations stations;
	bool changed; /* for the caller to clear */
	sd_bus *bus;
	bool lost;
};

/* -1 if it is not there. */
int stations_find(const struct stations *stations, const char *name);

/* Call browser_finish whether or not it succeeds. */
bool browser_init(struct browser *browser, struct mws_error *error);
void browser_finish(struct browser *browser);
/* Around each wait. dispatch is false once Avahi has gone. */
int64_t browser_prepare(struct browser *browser, struct pollfd *fd);
bool browser_dispatch(struct browser *browser, const struct pollfd *fd);

/* Blocks, for 5 s if the station has gone. */
bool browser_resolve(const struct station *station, struct station_place *place,
		     struct mws_error *error);
