/* mwsd: holds the host key, decides who logs in, and starts a monitor for each session. */
#include "compositor/daemon/announcer.h"
#include "compositor/daemon/bridge.h"
#include "compositor/daemon/devices.h"
#include "compositor/daemon/enroll.h"
#include "compositor/daemon/preflight.h"
#include "compositor/daemon/streams.h"
#include "compositor/daemon/zone.h"
#include "protocol/trust/known_hosts.h"
#include "protocol/util/options.h"
#include "protocol/util/paths.h"
#include "protocol/util/process.h"
#include "protocol/util/secrets.h"
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

static const char usage[] =
	"usage: mwsd [-p port] [-l address] [-f file] [-o Key=value]\n"
	"            [-t | --fingerprint | --tlsa[=NAME]]\n"
	"\n"
	"Serves graphical sessions to mwsc: as root every user's, and otherwise your own.\n"
	"\n"
	"  -p, --port PORT       listen on this UDP port: 49152 unless set; 0 picks a free one\n"
	"  -l, --listen ADDRESS  listen on this address only\n"
	"  -f FILE               read FILE in place of mwsd.conf in ~/.config/mws or /etc/mws\n"
	"  -o Key=value          set an option of that file; see mwsd.conf(5)\n"
	"  -t                    check the configuration, host key and installation, and exit\n"
	"      --fingerprint     print this host's line for known_hosts, and exit\n"
	"      --tlsa[=NAME]     print this host's TLSA record for a zone file, and exit\n"
	"      --stdio           serve one terminal on standard input and output (mwsc --ssh)\n"
	"      --enroll          admit the device named on standard input (mwsc --enroll)\n"
	"      --slurm ...       act for mwsc --slurm, on a cluster's login node\n"
	"      --help, --version\n";

enum action {
	ACTION_SERVE,
	ACTION_TEST = 't',
	ACTION_FINGERPRINT = 256,
	ACTION_TLSA,
	ACTION_STDIO,
	ACTION_ENROLL,
	ACTION_HELP,
	ACTION_VERSION,
};

struct request {
	enum action action;
	const char *file; /* null for the usual one */
	const char *dns_name; /* null for the machine's own */
};

struct daemon {
	struct logins logins;
	struct listener *listener;
	struct streams streams;
	struct announcer announcer;
	bool stopping, failed;
	struct mws_error *error;
};

static void handle_link_started(void *data, int fd, const struct mws_msg_link_started *link)
{
	struct daemon *daemon = data;
	logins_add(&daemon->logins, fd, link);
}

static void handle_listening(void *data, uint16_t port)
{
	struct daemon *daemon = data;
	/* mwsd --stdio serves one terminal, which has found it already. */
	daemon->announcer.port = daemon->streams.stdio_fd >= 0 ? 0 : port;
	announcer_update(&daemon->announcer, daemon->logins.loop, daemon->logins.settings);
	streams_open(&daemon->streams, daemon->listener, port);
	/* This unsets the variable, lest a session's programs take the service manager for theirs.
	 */
	sd_notify(true, "READY=1");
}

static void handle_listener_failed(void *data, const struct mws_error *error)
{
	struct daemon *daemon = data;
	daemon->stopping = daemon->failed = true;
	*daemon->error = *error;
}

static const struct listener_handlers listener_handlers = { handle_link_started, handle_listening,
							    handle_listener_failed };

static void reload(void);

static int handle_signal(int number, void *data)
{
	struct daemon *daemon = data;
	daemon->stopping |= number == SIGINT || number == SIGTERM;
	if (number == SIGHUP) {
		reload();
		announcer_update(&daemon->announcer, daemon->logins.loop, daemon->logins.settings);
	}
	while (waitpid(-1, NULL, WNOHANG) > 0)
		continue;
	return 0;
}

static void run(struct daemon *daemon)
{
	struct logins *logins = &daemon->logins;
	static const int signals[] = { SIGHUP, SIGINT, SIGTERM, SIGCHLD };
	struct wl_event_source *sources[MWS_LENGTH(signals)];
	signal(SIGCHLD, SIG_DFL);
	for (size_t i = 0; i < MWS_LENGTH(signals); i++)
		sources[i] =
			wl_event_loop_add_signal(logins->loop, signals[i], handle_signal, daemon);

	daemon->listener = listener_start(logins->loop, logins->settings, logins->host,
					  &listener_handlers, daemon, daemon->error);
	daemon->failed = !daemon->listener;
	while (daemon->listener && !daemon->stopping && !streams_are_done(&daemon->streams)) {
		wl_event_loop_dispatch(logins->loop, -1);
		mws_wipe_stack(); /* of the tokens and credentials that have passed */
	}

	announcer_finish(&daemon->announcer);
	streams_finish(&daemon->streams);
	logins_finish(logins);
	listener_destroy(daemon->listener);
	for (size_t i = 0; i < MWS_LENGTH(signals); i++)
		if (sources[i])
			wl_event_source_remove(sources[i]);
}

/* stdio_fd is the one terminal's stream, or -1. */
static bool serve(const struct settings *settings, const struct mws_identity *host, int stdio_fd,
		  struct mws_error *error)
{
	struct wl_event_loop *loop = wl_event_loop_create();
	if (!loop)
		return mws_fail(error, "cannot make an event loop");
	/* Whoever reads the log may go away first. */
	signal(SIGPIPE, SIG_IGN);
	struct checks checks = { .loop = loop, .settings = settings };
	struct sessions sessions;
	sessions_init(&sessions, loop, settings);
	struct daemon daemon = {
		.logins = { .loop = loop,
			    .settings = settings,
			    .host = host,
			    .checks = &checks,
			    .sessions = &sessions },
		.streams = { .logins = &daemon.logins, .stdio_fd = stdio_fd },
		.error = error,
	};
	wl_list_init(&daemon.logins.list);
	wl_list_init(&daemon.logins.greeters);
	run(&daemon);
	sessions_finish(&sessions);
	wl_event_loop_destroy(loop);
	return !daemon.failed;
}

static bool act_as_host(const struct request *request, const struct settings *settings,
			const struct mws_identity *host, struct mws_error *error)
{
	char name[MWS_MAX_HOST_LENGTH + 1] = "";
	int stream = -1;
	switch (request->action) {
	case ACTION_FINGERPRINT:
		gethostname(name, sizeof(name) - 1);
		printf("%s %s\n", host->fingerprint.text, mws_host_name(name, settings->port).text);
		return true;
	case ACTION_TLSA:
		return zone_print_tlsa(&host->fingerprint, request->dns_name, settings->port,
				       error);
	case ACTION_ENROLL:
		return enroll_run(&host->fingerprint, settings->port, error);
	case ACTION_STDIO:
		return preflight_find_helpers(error) && bridge_fork(&stream, error) &&
			(stream < 0 || serve(settings, host, stream, error));
	default:
		return devices_check_settings(settings, error) && preflight_run(error) &&
			(request->action == ACTION_TEST || serve(settings, host, -1, error));
	}
}

static bool act(const struct request *request, const struct settings *settings,
		struct mws_error *error)
{
	/* Every user's mwsc reads this folder, so it must not be made private as others are. */
	if (getuid() == 0 && mkdir(MWS_SYSTEM_CONFIG_DIR, 0755) == 0)
		chmod(MWS_SYSTEM_CONFIG_DIR, 0755);
	struct mws_identity host;
	if (!mws_identity_init(&host, "host.pem", error))
		return false;
	bool good = act_as_host(request, settings, &host, error);
	mws_identity_finish(&host);
	return good;
}

static bool parse_arguments(int argc, char **argv, struct mws_config *config,
			    struct request *request, struct mws_error *error)
{
	static const struct option long_options[] = {
		{ "port", required_argument, NULL, 'p' },
		{ "listen", required_argument, NULL, 'l' },
		{ "fingerprint", no_argument, NULL, ACTION_FINGERPRINT },
		{ "tlsa", optional_argument, NULL, ACTION_TLSA },
		{ "stdio", no_argument, NULL, ACTION_STDIO },
		{ "enroll", no_argument, NULL, ACTION_ENROLL },
		{ "help", no_argument, NULL, ACTION_HELP },
		{ "version", no_argument, NULL, ACTION_VERSION },
		{ 0 },
	};
	bool good = true;
	for (int option; good &&
	     (option = mws_next_option(argc, argv, "p:l:f:o:t", long_options, error)) > 0;) {
		if (option == 'p' || option == 'l')
			good = mws_config_set(config, option == 'p' ? "Port" : "ListenAddress",
					      optarg, error);
		else if (option == 'o')
			good = mws_config_apply(config, optarg, error);
		else if (option == 'f')
			request->file = optarg;
		else if (option == '?')
			good = false;
		else
			request->action = option;
		if (option == ACTION_TLSA)
			request->dns_name = optarg || optind == argc || *argv[optind] == '-'
				? optarg
				: argv[optind++];
	}
	return good &&
		(optind == argc ||
		 mws_fail(error, "unexpected argument \"%s\"; see mwsd --help", argv[optind]));
}

static struct {
	int argc;
	char **argv;
	struct settings *settings;
} invocation;

static void reload(void)
{
	struct settings fresh;
	struct mws_config config = settings_init(&fresh);
	struct request request = { 0 };
	struct mws_error error;
	optind = 0;
	if (parse_arguments(invocation.argc, invocation.argv, &config, &request, &error) &&
	    settings_read(&config, request.file, &error) &&
	    devices_check_settings(&fresh, &error)) {
		settings_exchange(invocation.settings, &fresh);
		mws_log(MWS_LOG_INFO, "reloaded the settings");
	} else {
		mws_log(MWS_LOG_ERROR, "keeping the old settings: %s", error.text);
	}
	mws_config_finish(&config);
}

/* mwsd is the one program of ours that a terminal knows how to find. */
static int become_slurm_helper(char **argv)
{
	struct mws_error error;
	if ((argv[0] = process_find_helper("mws-slurm", &error)) && execv(argv[0], argv) < 0)
		mws_fail(&error, "cannot start %s: %m", argv[0]);
	mws_log(MWS_LOG_ERROR, "%s", error.text);
	return EXIT_FAILURE;
}

int main(int argc, char **argv)
{
	mws_log_init("mwsd", MWS_LOG_INFO);
	mws_fill_standard_fds();
	if (argc > 1 && strcmp(argv[1], "--slurm") == 0)
		return become_slurm_helper(argv + 1);
	/* Root's configuration folder is the machine's. */
	if (getuid() == 0)
		setenv("XDG_CONFIG_HOME", "/etc", true);
	struct settings settings;
	struct mws_config config = settings_init(&settings);
	invocation.argc = argc;
	invocation.argv = argv;
	invocation.settings = &settings;
	struct request request = { .action = ACTION_SERVE };
	struct mws_error error;
	bool good = parse_arguments(argc, argv, &config, &request, &error);
	/* The usual port is another mwsd's, so this one has only what its command line gives it. */
	if (good && request.action == ACTION_STDIO && settings.port == MWS_DEFAULT_PORT)
		good = mws_config_set(&config, "ListenAddress", "none", &error);
	if (good && request.action == ACTION_HELP)
		fputs(usage, stdout);
	else if (good && request.action == ACTION_VERSION)
		puts("mwsd " MWS_VERSION);
	else if (good)
		good = settings_read(&config, request.file, &error) &&
			act(&request, &settings, &error);
	good = good && mws_flush_stdout(&error);
	if (!good)
		mws_log(MWS_LOG_ERROR, "%s", error.text);
	mws_config_finish(&config);
	return good ? EXIT_SUCCESS : EXIT_FAILURE;
}
