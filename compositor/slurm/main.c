/*
 * mws-slurm VERB [ARGUMENT...]: the cluster's side of mwsc --slurm. ssh runs it on the login node,
 * as mwsd --slurm, and from there it has Slurm run it on a compute node.
 */
#include "compositor/slurm/keeper.h"
#include "compositor/slurm/login.h"
#include "compositor/slurm/step.h"
#include "compositor/slurm/tell.h"
#include "protocol/util/secrets.h"
#include <signal.h>
#include <stdlib.h>
#include <string.h>

static int conclude(bool good, const struct mws_error *error)
{
	if (!good)
		mws_log(MWS_LOG_ERROR, "%s", error->text);
	return good ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv)
{
	mws_log_init("mws-slurm", MWS_LOG_INFO);
	mws_forbid_core_dumps(); /* a ticket passes through */
	/* A terminal that goes away must not take us with it before its job is withdrawn. */
	signal(SIGPIPE, SIG_IGN);
	signal(SIGCHLD, SIG_DFL);
	const char *verb = argc > 1 ? argv[1] : "";
	struct mws_error error;
	if (strcmp(verb, "start") == 0)
		return login_start(argv + 2);
	if (argc == 2 && strcmp(verb, "list") == 0)
		return login_list();
	if (argc == 2 && strcmp(verb, "keep") == 0)
		return conclude(keeper_run(&error), &error);
	if (argc == 3 && strcmp(verb, "warn") == 0)
		return conclude(keeper_warn(argv[2], &error), &error);

	uint32_t id;
	bool has_id = argc == 3 && mws_session_id_parse(&id, argv[2], &error);
	if (has_id && strcmp(verb, "resume") == 0)
		return login_resume(id);
	if (has_id && strcmp(verb, "end") == 0)
		return login_end(id);
	if (has_id && strcmp(verb, "join-new") == 0)
		return step_join(id, true);
	if (has_id && strcmp(verb, "join") == 0)
		return step_join(id, false);
	if (has_id && strcmp(verb, "describe") == 0)
		return step_describe(id);
	return conclude(mws_fail(&error,
				 "this is for mwsc --slurm to run; if it did, upgrade "
				 "Mercurius on the cluster"),
			&error);
}
