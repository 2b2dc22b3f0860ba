/*
 * mws-portal MWSC --portal|--console [arguments]: what mwsc becomes for those two options. It
 * keeps a window of its own beneath all others, and runs a new MWSC for each user.
 */
#include "client/mwsc/command.h"
#include "client/portal/console.h"
#include "client/portal/portal.h"
#include <stdlib.h>
#include <unistd.h>

static bool run(struct plan *plan, int argc, char **argv)
{
	static struct screen screen;
	struct mws_error error, no_screen;
	bool is_planned = plan_init(plan, argc, argv, &error);
	/* At boot, or under a display manager, nobody is reading the log. */
	if ((!is_planned && isatty(STDERR_FILENO)) || !screen_init(&screen, &no_screen)) {
		mws_log(MWS_LOG_ERROR, "%s", is_planned ? no_screen.text : error.text);
		return false;
	}
	if (!is_planned) {
		screen_tell(&screen, "The settings need mending", &error);
		return false;
	}
	if (plan->is_console)
		return console_run(plan, &screen);
	portal_run(plan, &screen);
	return true;
}

int main(int argc, char **argv)
{
	mws_log_init("mwsc", MWS_LOG_INFO);
	struct plan plan;
	bool good = run(&plan, argc, argv);
	plan_finish(&plan);
	return good ? EXIT_SUCCESS : COMMAND_STATUS_FAILED;
}
