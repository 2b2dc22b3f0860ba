/* mws-open LINK: opens a link at the terminal, or else with the session's own browser. */
#include "compositor/desk/names.h"
#include "protocol/util/log.h"
#include <errno.h>
#include <unistd.h>

#define DECLINED "MWS_OPEN_DECLINED"

int main(int argc, char **argv)
{
	mws_log_init("mws-open", MWS_LOG_INFO);
	if (argc != 2 || *argv[1] == '-') {
		mws_log(MWS_LOG_ERROR, "usage: mws-open LINK");
		return EXIT_FAILURE;
	}
	sd_bus *bus = NULL;
	sd_bus_error error = SD_BUS_ERROR_NULL;
	if (sd_bus_open_user(&bus) >= 0 &&
	    sd_bus_call_method(bus, DESK_NAME, DESK_PATH, DESK_NAME, "OpenLink", &error, NULL, "s",
			       argv[1]) >= 0)
		return EXIT_SUCCESS;
	const char *why = error.message ? error.message : "the session has no bus";
	/* The user's own settings may lead back here. */
	const char *declined = getenv(DECLINED);
	if (sd_bus_error_has_name(&error, SD_BUS_ERROR_LIMITS_EXCEEDED) ||
	    (declined && strcmp(declined, argv[1]) == 0)) {
		mws_log(MWS_LOG_ERROR, "%s", why);
		return EXIT_FAILURE;
	}
	desk_restore_variables();
	setenv(DECLINED, argv[1], 1);
	execlp("xdg-open", "xdg-open", argv[1], NULL);
	mws_log(MWS_LOG_ERROR, "%s, and xdg-open cannot start: %s", why, strerror(errno));
	return EXIT_FAILURE;
}
