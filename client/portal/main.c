/*
 * mws-portal MWSC --portal|--console [arguments]: what mwsc becomes for those two options. It
 * keeps a window of its own beneath all others, and runs a new MWSC for each user.
 */
#include "client/mwsc/command.h"
#include "client/portal/console.h"
#include "client/portal/portal.h"
#include <stdlib.h>

int main(int argc, char **argv)
{
	mws_log_init("mwsc", MWS_LOG_INFO);
	static struct plan plan;
	static struct screen screen;
	struct mws_error error;
	bool good = plan_init(&plan, argc, argv, &error) && screen_init(&screen, &error) &&
		(plan.is_console ? console_run : portal_run)(&plan, &screen, &error);
	if (!good)
		mws_log(MWS_LOG_ERROR, "%s", error.text);
	plan_finish(&plan);
	return good ? EXIT_SUCCESS : COMMAND_STATUS_FAILED;
}
