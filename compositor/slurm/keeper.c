#include "compositor/slurm/keeper.h"

#include "compositor/ipc/descendants.h"
#include "compositor/ipc/descriptors.h"
#include "compositor/ipc/roster_folder.h"
#include "compositor/monitor/runtime_dir.h"
#include "compositor/slurm/countdown.h"
#include "compositor/slurm/jobs.h"
#include "protocol/desk/dbus.h"
#include "protocol/trust/local_socket.h"
#include "protocol/util/subprocess.h"
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

/* Well above the pause between the login node's looks at the queue. */
#define PATIENCE_S 120
#define URGENCY_CRITICAL 2

struct keeper {
	uint32_t id;
	char *mwsd, *mwsctl, *self;
	bool visited;
	/* As of the last look, which is 0 until there has been one. */
	uint32_t left_s;
	int64_t looked_us, next_look_us;
};

static void warn(const struct keeper *keeper)
{
	char summary[64];
	countdown_format(summary, sizeof(summary), keeper->id, keeper->left_s);
	struct tool_output output;
	struct mws_error error;
	if (!tool_run((char *[]){ keeper->mwsctl, "run", keeper->self, "warn", summary, NULL },
		      &output, &error))
		mws_log(MWS_LOG_ERROR, "job %u: cannot warn of its end: %s", keeper->id,
			error.text);
	free(output.text);
}

static void look_at_clock(struct keeper *keeper)
{
	struct mws_slurm_report job;
	struct mws_error error;
	uint32_t before_s = keeper->left_s;
	if (jobs_look_up(keeper->id, &job, &error) && *job.state) {
		keeper->left_s = job.left_s;
	} else {
		/* The job ends on time whether or not we hear from the controller. */
		uint32_t passed_s = (mws_now_us() - keeper->looked_us) / MWS_SECOND;
		keeper->left_s -= MWS_MIN(passed_s, before_s);
	}
	keeper->looked_us = mws_now_us();
	keeper->next_look_us =
		keeper->looked_us + countdown_get_pause_s(keeper->left_s) * MWS_SECOND;
	if (countdown_is_due(before_s, keeper->left_s))
		warn(keeper);
}

/* As our descendant, the session outlasts the step through which its terminal came. */
static void admit(struct keeper *keeper, int listener)
{
	int stream = descriptors_accept(listener);
	if (stream < 0)
		return;
	struct mws_error error;
	if (process_spawn(&(struct process_spec){ .program = keeper->mwsd,
						  .argv = (char *[]){ "mwsd", "--stdio", NULL },
						  .fds = { stream, stream, STDERR_FILENO, -1 } },
			  &error) < 0)
		mws_log(MWS_LOG_ERROR, "job %u: %s", keeper->id, error.text);
	close(stream);
	keeper->visited = true;
	keeper->next_look_us = 0;
}

static bool has_children(void)
{
	pid_t pid;
	while ((pid = waitpid(-1, NULL, WNOHANG)) > 0)
		continue;
	return pid == 0;
}

static bool serve(struct keeper *keeper, int listener, int signal_fd, struct mws_error *error)
{
	int64_t give_up_us = mws_now_us() + PATIENCE_S * MWS_SECOND;
	while (!keeper->visited || has_children()) {
		struct pollfd fds[] = { { signal_fd, POLLIN, 0 }, { listener, POLLIN, 0 } };
		mws_poll_until(fds, MWS_LENGTH(fds),
			       keeper->visited ? keeper->next_look_us : give_up_us);
		struct signalfd_siginfo info;
		if (read(signal_fd, &info, sizeof(info)) > 0 && info.ssi_signo == SIGTERM)
			break;
		if (fds[1].revents)
			admit(keeper, listener);
		else if (!keeper->visited && mws_now_us() >= give_up_us)
			return mws_fail(error, "no terminal came in %d seconds", PATIENCE_S);
		else if (keeper->visited && mws_now_us() >= keeper->next_look_us)
			look_at_clock(keeper);
	}
	return true;
}

/* Any other signal that sbatch --signal may send is meant for the user's programs. */
static int catch_signals(void)
{
	sigset_t set;
	sigfillset(&set);
	sigprocmask(SIG_BLOCK, &set, NULL);
	return signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);
}

static bool keep(struct keeper *keeper, struct mws_error *error)
{
	int signal_fd = catch_signals();
	if (signal_fd < 0)
		return mws_fail(error, "cannot watch for signals: %s", strerror(errno));
	struct runtime_dir folder;
	if (!descendants_adopt(error) || !runtime_dir_init(&folder, error))
		return false;
	/* sbatch has brought these from the login node. */
	static const char *const stale[] = { "DBUS_SESSION_BUS_ADDRESS", "SSH_CONNECTION",
					     "XDG_RUNTIME_DIR", "XDG_SESSION_ID" };
	for (size_t i = 0; i < MWS_LENGTH(stale); i++)
		unsetenv(stale[i]);
	setenv(ROSTER_JOB_VARIABLE, folder.path, true);
	struct mws_path path = mws_path_format("%s/" KEEPER_SOCKET, folder.path, keeper->id);
	int listener = roster_count_from(keeper->id, error)
		? mws_local_socket_listen(path.text, 0600, error)
		: -1;
	bool good = listener >= 0 && serve(keeper, listener, signal_fd, error);
	descendants_end();
	runtime_dir_finish(&folder);
	return good;
}

bool keeper_run(struct mws_error *error)
{
	struct keeper keeper = { 0 };
	const char *id = getenv("SLURM_JOB_ID");
	if (!id || !mws_session_id_parse(&keeper.id, id, error))
		return mws_fail(error, "this is not a job of Slurm's");
	bool good = ((keeper.mwsd = tool_find("mwsd", error)) &&
		     (keeper.mwsctl = tool_find("mwsctl", error)) &&
		     (keeper.self = tool_find("mws-slurm", error)) && keep(&keeper, error)) ||
		mws_fail(error, "job %u: %s", keeper.id, error->text);
	free(keeper.mwsd);
	free(keeper.mwsctl);
	free(keeper.self);
	return good;
}

bool keeper_warn(const char *summary, struct mws_error *error)
{
	sd_bus *bus = NULL;
	int result = sd_bus_open_user(&bus);
	if (result >= 0)
		result = sd_bus_call_method(bus, NOTIFICATIONS, NOTIFICATIONS_PATH, NOTIFICATIONS,
					    "Notify", NULL, NULL, "susssasa{sv}i", "Slurm", 0,
					    "dialog-warning", summary,
					    "Save your work: its programs end with it.", 0, 1,
					    "urgency", "y", URGENCY_CRITICAL, 0);
	sd_bus_flush_close_unref(bus);
	return result >= 0 || mws_fail(error, "cannot notify: %s", strerror(-result));
}
