#include "compositor/slurm/step.h"

#include "compositor/daemon/bridge.h"
#include "compositor/ipc/roster.h"
#include "compositor/monitor/runtime_dir.h"
#include "compositor/slurm/keeper.h"
#include "compositor/slurm/tell.h"
#include "protocol/trust/local_socket.h"
#include "protocol/util/clock.h"
#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* A step may start before the job's script does. */
#define PATIENCE_US (60 * MWS_SECOND)
#define PAUSE_US (20 * MWS_MS)

/* Anyone can make a folder in /tmp, and a keeper that was killed leaves its own, unlocked. */
static bool is_kept(const char *folder)
{
	int fd = open(folder, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
	if (fd < 0)
		return false;
	struct stat status;
	bool kept = fstat(fd, &status) == 0 && status.st_uid == getuid() &&
		flock(fd, LOCK_EX | LOCK_NB) < 0;
	close(fd);
	return kept;
}

/* The job's roster is ours from then on. */
static bool find_keeper(uint32_t id, struct mws_path *socket)
{
	int stem = strcspn(RUNTIME_DIR_TEMPLATE, "X");
	struct mws_path pattern =
		mws_path_format("%.*s*/" KEEPER_SOCKET, stem, RUNTIME_DIR_TEMPLATE, id);
	glob_t matches;
	if (glob(pattern.text, 0, NULL, &matches) != 0)
		return false;
	bool found = false;
	for (char **path = matches.gl_pathv; *path && !found; path++) {
		*socket = mws_path_format("%s", *path);
		*strrchr(*path, '/') = '\0';
		found = is_kept(*path) && setenv(ROSTER_JOB_VARIABLE, *path, true) == 0;
	}
	globfree(&matches);
	return found;
}

static bool find_session(uint32_t id, struct mws_path *socket, struct mws_session_entry *entry)
{
	int folder = find_keeper(id, socket) ? roster_open(ROSTER_PERSONAL, getuid()) : -1;
	if (folder < 0)
		return false;
	struct roster_record record;
	bool found = roster_read(folder, id, &record);
	close(folder);
	if (found)
		*entry = record.entry;
	return found;
}

static int await_keeper(uint32_t id, struct mws_error *error)
{
	mws_fail(error, "job %u runs, but cannot be found on its node", id);
	for (int64_t give_up_us = mws_now_us() + PATIENCE_US; mws_now_us() < give_up_us;) {
		struct mws_path socket;
		int fd = find_keeper(id, &socket) ? mws_local_socket_connect(socket.text, error)
						  : -1;
		if (fd >= 0)
			return fd;
		mws_poll_until(NULL, 0, mws_now_us() + PAUSE_US);
	}
	return -1;
}

/* The first login takes the job's id for its session, so no other may get in ahead of it. */
static int reach_session(uint32_t id, struct mws_error *error)
{
	struct mws_path socket;
	struct mws_session_entry entry;
	if (find_session(id, &socket, &entry))
		return mws_local_socket_connect(socket.text, error);
	mws_fail(error, "job %u has no session", id);
	return -1;
}

int step_join(uint32_t id, bool is_new)
{
	struct mws_error error;
	int stream = (is_new ? await_keeper : reach_session)(id, &error);
	if (stream < 0) {
		tell_failure(&error);
		return EXIT_SUCCESS; /* or srun would say it again, less clearly */
	}
	tell(MWS_SLURM_DONE, NULL);
	if (bridge_join(stream, &error))
		return EXIT_SUCCESS;
	mws_log(MWS_LOG_ERROR, "%s; see " MWS_SLURM_LOG_PATH, error.text);
	return EXIT_FAILURE;
}

int step_describe(uint32_t id)
{
	struct mws_path socket;
	struct mws_slurm_report job = { .id = id };
	find_session(id, &socket, &job.session);
	tell(MWS_SLURM_LISTED, &job);
	return EXIT_SUCCESS;
}
