#include "client/portal/portal.h"

#include "client/portal/turn.h"
#include "protocol/util/secrets.h"
#include <ifaddrs.h>
#include <net/if.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The pause after a failure doubles from the first to the last. No two tries are closer. */
#define FIRST_PAUSE_US (500 * MWS_MS)
#define LAST_PAUSE_US (4 * MWS_SECOND)
/* A chosen workstation that cannot be used gives way to the list again. */
#define GIVE_UP_US (120 * MWS_SECOND)

static bool has_network(void)
{
	struct ifaddrs *list;
	if (getifaddrs(&list) < 0)
		return true;
	bool found = false;
	for (const struct ifaddrs *each = list; each; each = each->ifa_next)
		found |= (each->ifa_flags & (IFF_RUNNING | IFF_LOOPBACK)) == IFF_RUNNING &&
			each->ifa_addr &&
			(each->ifa_addr->sa_family == AF_INET ||
			 each->ifa_addr->sa_family == AF_INET6);
	freeifaddrs(list);
	return found;
}

/* The log gets each trouble once, however long it lasts. */
static void show_trouble(struct screen *screen, struct page *page)
{
	if (!has_network()) {
		snprintf(page->title, sizeof(page->title), "The network is down");
		page->text = "Check this machine's cable or wireless connection.\n"
			     "It will carry on by itself, and any work of yours is kept.";
	}
	if (strcmp(page->title, screen->page.title) != 0 ||
	    strcmp(page->detail.text, screen->page.detail.text) != 0)
		mws_log(MWS_LOG_INFO, "%s: %s", page->title, page->detail.text);
	screen_show(screen, page);
}

static void show_connecting(struct screen *screen, const char *name, const char *escape)
{
	struct page page = { .escape = escape };
	snprintf(page.title, sizeof(page.title), "Connecting to %s", name);
	screen_show(screen, &page);
}

/* Returns whether to try again. */
static bool wait_after_failure(struct screen *screen, const char *name, const struct mws_error *why,
			       int64_t *pause_us)
{
	struct page page = { .text = "The workstation cannot be used just now.\n"
				     "This screen will try again by itself.",
			     .detail = *why,
			     .escape = screen->page.escape };
	snprintf(page.title, sizeof(page.title), "Waiting for %s", name);
	show_trouble(screen, &page);
	*pause_us = MWS_CLAMP(2 * *pause_us, FIRST_PAUSE_US, LAST_PAUSE_US);
	screen_pause(screen, mws_now_us() + *pause_us);
	return !screen->closed && !screen->answer;
}

/* Owns argv. */
static enum turn_end take_turn(char **argv, struct screen *screen, struct mws_error *why)
{
	enum turn_end end = turn_run(argv, TURN_DROP_OUTPUT, screen, why);
	g_strfreev(argv);
	return end;
}

static void visit_host(const struct plan *plan, struct screen *screen)
{
	int64_t start_us = mws_now_us(), pause_us = 0;
	struct mws_error why;
	show_connecting(screen, plan->host, NULL);
	while (take_turn(plan_visit_host(plan), screen, &why) == TURN_FAILED)
		if (!wait_after_failure(screen, plan->host, &why, &pause_us))
			return;
	screen_show(screen, &(struct page){ 0 });
	screen_pause(screen, start_us + FIRST_PAUSE_US);
}

static enum turn_end try_station(const struct plan *plan, struct screen *screen,
				 const struct station *station, struct mws_error *why)
{
	struct station_place place;
	if (!browser_resolve(station, &place, why))
		return TURN_FAILED;
	return take_turn(plan_visit_announced(plan, station->name, place.address, place.port),
			 screen, why);
}

static void refuse_station(struct screen *screen, const struct station *station)
{
	g_autofree char *title = g_strconcat("Cannot use ", station->label, NULL);
	screen_tell(screen, title,
		    &(struct mws_error){ "that is not a host's name, so no key is known for it" });
}

static void visit_station(const struct plan *plan, struct screen *screen,
			  const struct station *station)
{
	int64_t pause_us = 0, give_up_us = mws_now_us() + GIVE_UP_US;
	struct mws_error why;
	show_connecting(screen, station->label, "Other workstations");
	screen_wait(screen, NULL, 0);
	while (try_station(plan, screen, station, &why) == TURN_FAILED &&
	       mws_now_us() < give_up_us &&
	       wait_after_failure(screen, station->label, &why, &pause_us))
		continue;
}

static void show_stations(struct screen *screen, const struct stations *stations)
{
	struct page page = { .title = "Choose a workstation", .stations = *stations };
	if (!stations->count) {
		page = (struct page){
			.title = "Looking for workstations",
			.text = "They appear here as they are found.",
			.detail = { "none has announced itself; set Announce yes in a workstation's "
				    "mwsd.conf, or name one here as mws-portal(8) describes" },
		};
		show_trouble(screen, &page);
		return;
	}
	mws_log(MWS_LOG_INFO, "workstations found: %d", stations->count);
	screen_show(screen, &page);
}

/* Returns when the user has chosen, the screen has closed, or Avahi has gone. */
static void offer_stations(struct browser *browser, struct screen *screen)
{
	int64_t refresh_us = mws_now_us() + MWS_SECOND; /* for the first answers to come */
	for (bool alive = true; alive && !screen->closed && !screen->answer;) {
		/* An empty list is looked at again, since its page tells of the network. */
		if (browser->changed || mws_now_us() >= refresh_us) {
			show_stations(screen, &browser->stations);
			refresh_us =
				browser->stations.count ? MWS_NEVER : mws_now_us() + LAST_PAUSE_US;
		}
		browser->changed = false;
		struct pollfd fd;
		int64_t bus_us = browser_prepare(browser, &fd);
		screen_wait(screen, &fd, MWS_MIN(bus_us, refresh_us));
		alive = browser_dispatch(browser, &fd);
	}
}

static void visit_chosen(const struct plan *plan, struct screen *screen)
{
	struct browser browser;
	struct page trouble = { .title = "Cannot look for workstations",
				.text = "This screen will try again by itself." };
	if (browser_init(&browser, &trouble.detail))
		offer_stations(&browser, screen);
	else
		show_trouble(screen, &trouble);
	browser_finish(&browser);
	if (screen->answer == SCREEN_CHOSEN) {
		struct station station = screen->page.stations.list[screen->list.selected];
		if (plan_is_host_name(station.name))
			visit_station(plan, screen, &station);
		else
			refuse_station(screen, &station);
		screen_show(screen, &(struct page){ 0 });
	} else {
		screen_pause(screen, mws_now_us() + 2 * FIRST_PAUSE_US);
	}
}

void portal_run(const struct plan *plan, struct screen *screen)
{
	/* What a session writes passes through here. */
	mws_forbid_core_dumps();
	/* A notification daemon here would keep one user's messages for the next. */
	setenv("DBUS_SESSION_BUS_ADDRESS", "disabled:", true);
	while (!screen->closed)
		(plan->host ? visit_host : visit_chosen)(plan, screen);
}
