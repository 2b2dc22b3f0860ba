#include "compositor/audio/daemons.h"

#include "compositor/audio/settings.h"
#include "compositor/audio/sockets.h"
#include "compositor/ipc/activation.h"
#include "protocol/util/clock.h"
#include "protocol/util/paths.h"
#include <errno.h>
#include <sys/pidfd.h>
#include <sys/wait.h>
#include <unistd.h>

#define SETTINGS_FOLDER "mws-audio"
/* This many short lives in a row, and a daemon is given up. */
#define MAX_SHORT_LIVES 5
#define SHORT_LIFE_US (10 * MWS_SECOND)

struct daemon {
	struct daemons *daemons;
	const char *name, *arguments;
	int sockets[2], socket_count;
	struct spa_source *source; /* its exit; or else, for pulse, its socket */
	pid_t pid;
	int64_t started_us;
	int short_lives;
};

struct daemons {
	struct pw_loop *loop;
	void (*failed)(void *data);
	void *data;
	struct daemon pipewire, wireplumber, pulse;
};

static bool write_settings(const char *folder, const struct settings_file *file,
			   struct mws_error *error)
{
	char path[2 * PATH_MAX];
	snprintf(path, sizeof(path), "%s/%s", folder, file->name);
	if (!mws_path_make_parents(path, error))
		return false;
	FILE *stream = fopen(path, "we");
	bool written = stream && fputs(file->text, stream) >= 0;
	if (stream && fclose(stream) != 0)
		written = false;
	return written || mws_fail(error, "cannot write %s: %s", path, strerror(errno));
}

bool daemons_prepare(struct mws_error *error)
{
	const char *runtime_dir = getenv("XDG_RUNTIME_DIR");
	if (!runtime_dir)
		return mws_fail(error, "only mws-session starts this program");
	char folder[PATH_MAX];
	snprintf(folder, sizeof(folder), "%s/" SETTINGS_FOLDER, runtime_dir);
	for (const struct settings_file *file = settings_files; file->name; file++)
		if (!write_settings(folder, file, error))
			return false;

	/* The user's own settings and remembered volumes belong to the console's sound. */
	static const char *const unwanted[] = {
		"PIPEWIRE_CONFIG_DIR", "PIPEWIRE_CONFIG_NAME",  "PIPEWIRE_CONFIG_PREFIX",
		"PIPEWIRE_STATE_DIR",  "PIPEWIRE_PROPS",        "PIPEWIRE_QUANTUM",
		"PIPEWIRE_LATENCY",    "WIREPLUMBER_CONFIG_DIR"
	};
	for (size_t i = 0; i < MWS_LENGTH(unwanted); i++)
		unsetenv(unwanted[i]);
	setenv("XDG_CONFIG_HOME", folder, 1);
	setenv("XDG_STATE_HOME", folder, 1);
	/* They have no need of the session's bus, and would start it. */
	setenv("DBUS_SESSION_BUS_ADDRESS", "disabled:", 1);
	setenv("PIPEWIRE_LOG_SYSTEMD", "false", 1);
	/* Where no real-time priority is to be had, they would all say so at length. */
	setenv("PIPEWIRE_DEBUG", "1,mod.rt:0", 0);
	setenv("WIREPLUMBER_DEBUG", "1,mod.rt:F", 0);
	return true;
}

static void unwatch(struct daemon *daemon)
{
	if (daemon->source)
		pw_loop_destroy_source(daemon->daemons->loop, daemon->source);
	daemon->source = NULL;
}

static void handle_exit(void *data, int fd, uint32_t mask)
{
	struct daemon *daemon = data;
	struct daemons *daemons = daemon->daemons;
	unwatch(daemon);
	int status = 0;
	waitpid(daemon->pid, &status, 0);
	bool missing = WIFEXITED(status) && WEXITSTATUS(status) == ACTIVATION_NOT_FOUND;
	mws_log(MWS_LOG_ERROR, "%s %s", daemon->name, missing ? "is not installed" : "has exited");
	bool was_short = mws_now_us() - daemon->started_us < SHORT_LIFE_US;
	daemon->short_lives = was_short ? daemon->short_lives + 1 : 0;
	if (daemon == &daemons->pipewire || daemon->short_lives >= MAX_SHORT_LIVES)
		daemons->failed(daemons->data);
	else if (daemon == &daemons->pulse)
		daemons_admit_pulse(daemons);
	else
		daemons_admit_native(daemons);
}

static bool start(struct daemon *daemon, struct mws_error *error)
{
	char command[128];
	snprintf(command, sizeof(command), "%s %s", daemon->name, daemon->arguments);
	daemon->started_us = mws_now_us();
	daemon->pid = activation_spawn(command, daemon->sockets, daemon->socket_count, error);
	if (daemon->pid < 0)
		return false;
	int pidfd = pidfd_open(daemon->pid, 0);
	if (pidfd >= 0)
		daemon->source = pw_loop_add_io(daemon->daemons->loop, pidfd, SPA_IO_IN, true,
						handle_exit, daemon);
	return daemon->source ||
		mws_fail(error, "cannot watch %s: %s", daemon->name, strerror(errno));
}

static void start_or_fail(struct daemon *daemon)
{
	struct mws_error error;
	if (start(daemon, &error))
		return;
	mws_log(MWS_LOG_ERROR, "%s", error.text);
	daemon->daemons->failed(daemon->daemons->data);
}

struct daemons *daemons_create(struct pw_loop *loop, void (*failed)(void *data), void *data,
			       struct mws_error *error)
{
	/* Made here, so that we can connect without waiting for PipeWire to start. */
	int manager = activation_listen(getenv("XDG_RUNTIME_DIR"), DAEMONS_MANAGER_SOCKET, error);
	if (manager < 0)
		return NULL;
	struct daemons *daemons = malloc(sizeof(*daemons));
	mws_fail(error, "out of memory");
	if (daemons)
		*daemons = (struct daemons){
			.loop = loop,
			.failed = failed,
			.data = data,
			.pipewire = { .daemons = daemons,
				      .name = "pipewire",
				      .arguments = "-c " SETTINGS_PIPEWIRE_FILE,
				      .sockets = { AUDIO_NATIVE_FD, manager },
				      .socket_count = 2 },
			.wireplumber = { .daemons = daemons,
					 .name = "wireplumber",
					 .arguments = "-p " SETTINGS_WIREPLUMBER_PROFILE },
			.pulse = { .daemons = daemons,
				   .name = "pipewire-pulse",
				   .arguments = "",
				   .sockets = { AUDIO_PULSE_FD },
				   .socket_count = 1 },
		};
	if (daemons && !start(&daemons->pipewire, error)) {
		free(daemons);
		daemons = NULL;
	}
	close(manager);
	return daemons;
}

void daemons_destroy(struct daemons *daemons)
{
	if (!daemons)
		return;
	unwatch(&daemons->pipewire);
	unwatch(&daemons->wireplumber);
	unwatch(&daemons->pulse);
	free(daemons);
}

void daemons_admit_native(struct daemons *daemons)
{
	if (!daemons->wireplumber.source)
		start_or_fail(&daemons->wireplumber);
}

static void handle_knock(void *data, int fd, uint32_t mask)
{
	unwatch(data);
	start_or_fail(data);
}

void daemons_admit_pulse(struct daemons *daemons)
{
	if (!daemons->pulse.source)
		daemons->pulse.source = pw_loop_add_io(daemons->loop, AUDIO_PULSE_FD, SPA_IO_IN,
						       false, handle_knock, &daemons->pulse);
}
