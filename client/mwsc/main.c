/* mwsc: runs a command on a workstation, and shows its windows here. */
#include "client/lib/client.h"
#include "client/mwsc/cluster/cluster.h"
#include "client/mwsc/command.h"
#include "client/mwsc/doctor.h"
#include "client/mwsc/enroll.h"
#include "client/mwsc/errand.h"
#include "client/mwsc/guest.h"
#include "client/mwsc/menu/menu.h"
#include "client/mwsc/prompt.h"
#include "client/mwsc/terminal.h"
#include "protocol/transport/keylog.h"
#include "protocol/util/options.h"
#include "protocol/util/process.h"
#include <errno.h>
#include <openssl/crypto.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

static int run(const struct options *options, const struct mws_identity *device,
	       struct mws_error *failure)
{
	static const int endings[] = { SIGHUP, SIGINT, SIGTERM, SIGUSR1 };
	sigset_t set;
	sigemptyset(&set);
	for (size_t i = 0; i < MWS_LENGTH(endings); i++) {
		struct sigaction action;
		/* One that nohup or a script has ignored stays so. */
		if (sigaction(endings[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
			sigaddset(&set, endings[i]);
	}
	int signal_fd = signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);
	if (signal_fd < 0) {
		mws_fail(failure, "cannot watch for signals: %s", strerror(errno));
		return COMMAND_STATUS_FAILED;
	}
	signal(SIGPIPE, SIG_IGN);
	sigprocmask(SIG_BLOCK, &set, NULL);
	int status = options->doctor       ? doctor_run(options, device, signal_fd, failure)
		: options->join            ? guest_run(options, device, signal_fd, failure)
		: errand_is_asked(options) ? errand_run(options, device, signal_fd, failure)
					   : terminal_run(options, device, signal_fd, failure);
	sigprocmask(SIG_UNBLOCK, &set, NULL);
	close(signal_fd);
	return status;
}

static int print(const char *text, const char *end, struct mws_error *failure)
{
	printf("%s%s", text, end);
	return mws_flush_stdout(failure) ? EXIT_SUCCESS : COMMAND_STATUS_FAILED;
}

/* Returns the exit status. */
static int act(const struct options *options, struct mws_error *failure)
{
	if (options->action == OPTIONS_HELP)
		return print(options_usage, "", failure);
	if (options->action == OPTIONS_VERSION)
		return print("mwsc " MWS_VERSION, "\n", failure);
	if (options->verbose)
		mws_log_init("mwsc", MWS_LOG_DEBUG);
	if (options->errand == OPTIONS_REMOVE_APPS)
		return menu_remove(options, failure) ? EXIT_SUCCESS : COMMAND_STATUS_FAILED;
	prompt_provide_askpass(options->errand == OPTIONS_APP);

	/* A job that was abandoned may still be inside OpenSSL when we exit. */
	OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, NULL);
	struct mws_identity device;
	if (!mws_identity_init(&device, "device.pem", failure))
		return COMMAND_STATUS_FAILED;
	char line[512];
	mws_device_format_line(&device, line, sizeof(line));
	int status;
	if (options->action == OPTIONS_FINGERPRINT)
		status = print(line, "\n", failure);
	else if (options->enroll)
		status = enroll_run(&options->target, line, failure) ? EXIT_SUCCESS
								     : COMMAND_STATUS_FAILED;
	else if (options->uses_slurm && !options->doctor)
		status = cluster_run(options, &device, run, failure);
	else
		status = run(options, &device, failure);
	mws_identity_finish(&device);
	return status;
}

/* Not SSLKEYLOGFILE, which people leave set for their browsers. */
static bool open_keylog(struct mws_error *failure)
{
	const char *path = getenv("MWS_KEYLOG");
	if (!path || !*path)
		return true;
	if (!mws_keylog_open(path, failure))
		return false;
	mws_log(MWS_LOG_INFO, "logging keys to %s: with it, a capture shows all that you type",
		path);
	return true;
}

/* A portal paints a window of its own, which no other use of mwsc should load Pango for. */
static void become_portal(int argc, char **argv)
{
	struct mws_error error;
	char *helper = process_find_helper("mws-portal", &error);
	char *self = realpath("/proc/self/exe", NULL);
	char **words = (char **)calloc(argc + 2, sizeof(*words));
	if (helper && self && words) {
		memcpy((void *)(words + 1), (void *)argv, argc * sizeof(*words));
		words[0] = helper;
		words[1] = self;
		execv(helper, words);
	}
	mws_log(MWS_LOG_ERROR, "%s needs mws-portal, from the package mercurius-portal: %s",
		argv[1], helper ? strerror(errno) : error.text);
	exit(COMMAND_STATUS_FAILED);
}

int main(int argc, char **argv)
{
	mws_log_init("mwsc", MWS_LOG_INFO);
	mws_fill_standard_fds();
	if (argc > 1 && (strcmp(argv[1], "--portal") == 0 || strcmp(argv[1], "--console") == 0))
		become_portal(argc, argv);
	struct options options;
	struct mws_error failure = { "" };
	int status = options_init(&options, argc, argv, &failure) && open_keylog(&failure)
		? act(&options, &failure)
		: COMMAND_STATUS_FAILED;
	options_finish(&options);
	if (status && *failure.text)
		mws_log(MWS_LOG_ERROR, "%s", failure.text);
	return status;
}
