/* mwsc: runs a command on a workstation, and shows its windows here. */
#include "client/lib/client.h"
#include "client/mwsc/command.h"
#include "client/mwsc/terminal.h"
#include "protocol/util/options.h"
#include <errno.h>
#include <openssl/crypto.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/signalfd.h>
#include <unistd.h>

static int open_signals(void)
{
	static const int endings[] = { SIGHUP, SIGINT, SIGTERM };
	sigset_t set;
	sigemptyset(&set);
	for (size_t i = 0; i < MWS_LENGTH(endings); i++) {
		struct sigaction action;
		/* One that nohup or a script has ignored stays so. */
		if (sigaction(endings[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
			sigaddset(&set, endings[i]);
	}
	signal(SIGPIPE, SIG_IGN);
	sigprocmask(SIG_BLOCK, &set, NULL);
	return signalfd(-1, &set, SFD_CLOEXEC | SFD_NONBLOCK);
}

/* Returns the exit status, or -1 with an error. */
static int use_device(const struct options *options, struct mws_error *error)
{
	/* A job that was abandoned may still be inside OpenSSL when we exit. */
	OPENSSL_init_crypto(OPENSSL_INIT_NO_ATEXIT, NULL);
	struct mws_identity device;
	if (!mws_identity_init(&device, "device.pem", error))
		return -1;
	int status = -1, signal_fd;
	if (options->action == OPTIONS_FINGERPRINT) {
		char line[512];
		mws_device_format_line(&device, line, sizeof(line));
		puts(line);
		status = EXIT_SUCCESS;
	} else if ((signal_fd = open_signals()) >= 0) {
		status = terminal_run(options, &device, signal_fd);
		close(signal_fd);
	} else {
		mws_fail(error, "cannot watch for signals: %s", strerror(errno));
	}
	mws_identity_finish(&device);
	return status;
}

static int act(const struct options *options, struct mws_error *error)
{
	if (options->verbose)
		mws_log_init("mwsc", MWS_LOG_DEBUG);
	if (options->action == OPTIONS_HELP)
		fputs(options_usage, stdout);
	else if (options->action == OPTIONS_VERSION)
		puts("mwsc " MWS_VERSION);
	else
		return use_device(options, error);
	return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
	mws_log_init("mwsc", MWS_LOG_INFO);
	mws_fill_standard_fds();
	struct options options;
	struct mws_error error;
	int status = options_init(&options, argc, argv, &error) ? act(&options, &error) : -1;
	options_finish(&options);
	if (status >= 0 && mws_flush_stdout(&error))
		return status;
	mws_log(MWS_LOG_ERROR, "%s", error.text);
	return COMMAND_STATUS_FAILED;
}
