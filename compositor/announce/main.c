/*
 * mws-announce NAME PORT: announces a workstation by DNS-SD until mwsd hangs up, so that mwsd
 * itself neither waits for Avahi nor parses what it says.
 */
#include "compositor/ipc/privilege.h"
#include "protocol/desk/avahi.h"
#include "protocol/util/subprocess.h"
#include <stdlib.h>
#include <string.h>

#define GROUP AVAHI ".EntryGroup"
#define PAUSE_US (5 * MWS_SECOND)

enum group_state {
	GROUP_ESTABLISHED = 2,
	GROUP_COLLISION,
	GROUP_FAILURE,
};

struct announcement {
	const char *name;
	uint16_t port;
	bool lost;
	struct mws_error trouble, logged;
};

static int handle_group(sd_bus_message *message, void *data, sd_bus_error *error)
{
	struct announcement *announcement = data;
	int state;
	if (sd_bus_message_read(message, "i", &state) <= 0)
		return 0;
	if (state == GROUP_ESTABLISHED) {
		mws_log(MWS_LOG_INFO, "announced %s, port %u", announcement->name,
			announcement->port);
		*announcement->logged.text = '\0';
	} else if (state == GROUP_COLLISION) {
		/* Under any other name, no portal would know our key. */
		mws_fail(&announcement->trouble, "another machine has that name; set AnnounceName");
	}
	announcement->lost |= state == GROUP_COLLISION || state == GROUP_FAILURE;
	return 0;
}

/* The machine's name may have changed, and the announcement points to it. */
static int handle_server(sd_bus_message *message, void *data, sd_bus_error *error)
{
	struct announcement *announcement = data;
	announcement->lost = true;
	return 0;
}

static bool publish(struct announcement *announcement, sd_bus *bus)
{
	struct mws_error *error = &announcement->trouble;
	MWS_CLEANUP_MESSAGE sd_bus_message *reply = NULL;
	const char *group;
	return mws_avahi_listen(bus, GROUP, handle_group, announcement, error) &&
		mws_avahi_listen(bus, AVAHI_SERVER, handle_server, announcement, error) &&
		mws_avahi_call(bus, "/", AVAHI_SERVER, "EntryGroupNew", &reply, error, "") &&
		sd_bus_message_read(reply, "o", &group) > 0 &&
		mws_avahi_call(bus, group, GROUP, "AddService", NULL, error, "iiussssqaay",
			       AVAHI_ANY, AVAHI_ANY, 0, announcement->name, AVAHI_SERVICE_TYPE,
			       AVAHI_DOMAIN, "", announcement->port, 0) &&
		mws_avahi_call(bus, group, GROUP, "Commit", NULL, error, "");
}

/* Returns when the announcement has failed, or mwsd has hung up. */
static void announce(struct announcement *announcement, struct pollfd *daemon)
{
	sd_bus *bus = NULL;
	mws_fail(&announcement->trouble, "Avahi has stopped, or started afresh");
	bool alive = mws_avahi_open(&bus, &announcement->lost, &announcement->trouble) &&
		publish(announcement, bus);
	while (alive && !announcement->lost && !daemon->revents) {
		struct pollfd fds[2] = { *daemon };
		mws_poll_until(fds, MWS_LENGTH(fds), mws_dbus_prepare(bus, &fds[1]));
		*daemon = fds[0];
		alive = mws_dbus_dispatch(bus, &fds[1]);
	}
	sd_bus_flush_close_unref(bus);
}

int main(int argc, char **argv)
{
	mws_log_init("mws-announce", MWS_LOG_INFO);
	struct mws_error error = { "this program is for mwsd to start; set Announce in mwsd.conf" };
	if (argc != 3 || !privilege_become(ACCOUNT_LINK, &error)) {
		mws_log(MWS_LOG_ERROR, "%s", error.text);
		return EXIT_FAILURE;
	}
	struct announcement announcement = { .name = argv[1], .port = strtoul(argv[2], NULL, 10) };
	struct pollfd daemon = { PROCESS_PARENT_FD, POLLIN, 0 };
	while (announce(&announcement, &daemon), !daemon.revents) {
		if (strcmp(announcement.trouble.text, announcement.logged.text) != 0)
			mws_log(MWS_LOG_ERROR, "cannot announce %s yet: %s", announcement.name,
				announcement.trouble.text);
		announcement.logged = announcement.trouble;
		if (mws_poll_until(&daemon, 1, mws_now_us() + PAUSE_US) > 0)
			break;
	}
	return EXIT_SUCCESS;
}
