#include "client/mwsc/options.h"

#include "client/mwsc/gamepads/gamepads.h"
#include "client/mwsc/route.h"
#include "protocol/transfer/types.h"
#include "protocol/trust/credential.h"
#include "protocol/trust/known_hosts.h"
#include "protocol/util/clock.h"
#include "protocol/util/options.h"
#include "protocol/util/paths.h"
#include "protocol/util/utf8.h"
#include "protocol/wire/quote.h"
#include "protocol/wire/session_entry.h"
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

const char options_usage[] =
	"usage: mwsc [options] [user@]host [command ...]\n"
	"       mwsc [options] -h host [[-c] command ...]\n"
	"       mwsc [options] -l [[-c] command ...]\n"
	"       mwsc [options] --list | --resume[=ID] | --end=ID [user@]host\n"
	"       mwsc [options] --apps | --app=ID [user@]host\n"
	"       mwsc [options] --install-apps | --remove-apps [user@]host [name ...]\n"
	"       mwsc [options] --enroll [user@]host\n"
	"       mwsc --portal [options] [host]\n"
	"       mwsc --console [options] [command ...]\n"
	"       mwsc [options] --join INVITATION [name@]host\n"
	"\n"
	"Runs a command on a host, and shows its windows here. With no command, it shows\n"
	"the host's greeter: log in, and resume a session or start one.\n"
	"\n"
	"  -h, --host HOST        [user@]host, given as an option\n"
	"  -l, --local            the host is this machine\n"
	"  -c, --command          the command is all that follows\n"
	"  -p, --port PORT        mwsd's UDP port: 49152 unless set\n"
	"  -i, --identity FILE    log in with this SSH key\n"
	"  -F FILE                read FILE in place of ~/.config/mws/config\n"
	"  -o Key=value           set an option of that file; see mws-config(5)\n"
	"  -v, --verbose          say what is going on\n"
	"      --list [--json]    list your sessions on the host\n"
	"      --resume[=ID]      bring a session's windows here; Ctrl+Alt+Shift+D detaches\n"
	"      --end=ID           end a session, with all its programs\n"
	"      --keep             if the link is lost, keep the session as if detached\n"
	"      --apps [--json]    list the host's programs\n"
	"      --install-apps     add them to this desktop's menu: all, or those named\n"
	"      --remove-apps      take them out again; with no host, those of every host\n"
	"      --app=ID           start one, in the session that they all share\n"
	"      --join INVITATION  be a guest in someone's session; mwsctl share invites\n"
	"      --encoding MODE    auto, lossless or av1\n"
	"      --quality 1-10     of moving pictures; the default is 5\n"
	"      --stats            print figures for the link, picture and sound each second\n"
	"      --screenshot FILE  save the first window as a PNG, and end the session\n"
	"      --ssh              go through ssh, to a host where no mwsd need be running\n"
	"      --slurm[=OPTIONS]  the host is a cluster's login node; OPTIONS are sbatch's\n"
	"      --proxy-command CMD  go through CMD, which leads to mwsd --stdio\n"
	"      --enroll           use ssh once to make this device and the host known\n"
	"      --doctor [--json]  check each step of the way to the host\n"
	"      --portal           show a host's greeter to one user after another, under cage\n"
	"      --console          show your desktop on this machine's own screen, under cage\n"
	"      --fingerprint      print this device's line for authorized_devices\n"
	"      --help, --version\n";

#define DAY_S (24 * 3600)
#define AT(member) .offset = offsetof(struct options_values, member)
#define CHOICES(...) \
	.choices = (const char *const[]) \
	{ \
		__VA_ARGS__, NULL \
	}

/* Choices are in the order of the enumerations that they stand for. */
static const struct mws_config_key keys[] = {
	{ "BatchMode", MWS_CONFIG_CHOICE, AT(batch), CHOICES("no", "yes") },
	{ "Clipboard", MWS_CONFIG_CHOICE, AT(clipboard), CHOICES(MWS_CLIPBOARD_WAYS) },
	{ "ConfirmFiles", MWS_CONFIG_CHOICE, AT(trusts_files), CHOICES("yes", "no") },
	{ "ConsoleCommand", MWS_CONFIG_LINE, AT(console_command) },
	{ "DNSServer", MWS_CONFIG_TEXT, AT(dns_server) },
	{ "DNSTrustAnchorFile", MWS_CONFIG_TEXT, AT(dns_anchor_file) },
	{ "DownloadFolder", MWS_CONFIG_TEXT, AT(download_folder) },
	{ "Encoding", MWS_CONFIG_CHOICE, AT(encoding), CHOICES("auto", "lossless", "av1") },
	{ "Files", MWS_CONFIG_CHOICE, AT(files), CHOICES(MWS_CLIPBOARD_WAYS) },
	{ "Gamepads", MWS_CONFIG_CHOICE, AT(gamepads), CHOICES("auto", "yes", "no") },
	{ "GreeterOnly", MWS_CONFIG_CHOICE, AT(greeter_only), CHOICES("no", "yes") },
	{ "HostKeyAlias", MWS_CONFIG_TEXT, AT(host_alias) },
	{ "HostName", MWS_CONFIG_TEXT, AT(host_name) },
	{ "IdentityFile", MWS_CONFIG_LIST, AT(identity_files) },
	{ "MaxBandwidth", MWS_CONFIG_RATE, AT(max_bytes_per_s), .min = MWS_MIN_RATE_LIMIT },
	{ "Microphone", MWS_CONFIG_CHOICE, AT(microphone), CHOICES("no", "yes") },
	{ "OpenLinks", MWS_CONFIG_CHOICE, AT(open_links), CHOICES("no", "ask", "yes") },
	{ "Port", MWS_CONFIG_NUMBER, AT(port), .min = 1, .max = UINT16_MAX },
	{ "ProxyCommand", MWS_CONFIG_LINE, AT(proxy_command) },
	{ "ReconnectTime", MWS_CONFIG_SECONDS, AT(reconnect_s), .max = 365 * DAY_S },
	{ "RemoteProgram", MWS_CONFIG_LINE, AT(remote_program) },
	{ "SlurmOptions", MWS_CONFIG_LINE, AT(slurm_options) },
	{ "SoundBuffer", MWS_CONFIG_NUMBER, AT(sound_buffer_ms), .max = MWS_MAX_AUDIO_MARGIN_MS },
	{ "SoundFormat", MWS_CONFIG_CHOICE, AT(sound_format),
	  CHOICES("auto", "s16", "s24", "f32", "opus") },
	{ "Speaker", MWS_CONFIG_CHOICE, AT(speaker), CHOICES("no", "yes") },
	{ "SSHCommand", MWS_CONFIG_LINE, AT(ssh_command) },
	{ "Quality", MWS_CONFIG_NUMBER, AT(quality), .min = 1, .max = MWS_MAX_QUALITY },
	{ "StrictHostKeyChecking", MWS_CONFIG_CHOICE, AT(host_policy),
	  CHOICES("ask", "accept-new", "yes") },
	{ "Transport", MWS_CONFIG_CHOICE, AT(stacks), CHOICES(MWS_STACKS_NAMES) },
	{ "User", MWS_CONFIG_TEXT, AT(user) },
	{ "UseSlurm", MWS_CONFIG_CHOICE, AT(use_slurm), CHOICES("no", "yes") },
	{ "UseSSH", MWS_CONFIG_CHOICE, AT(use_ssh), CHOICES("no", "yes") },
	{ "VerifyHostKeyDNS", MWS_CONFIG_CHOICE, AT(dane_policy), CHOICES("no", "yes", "require") },
	{ 0 },
};

enum {
	OPTION_ENCODING = 256,
	OPTION_QUALITY,
	OPTION_STATS,
	OPTION_SCREENSHOT,
	OPTION_LIST,
	OPTION_JSON,
	OPTION_RESUME,
	OPTION_END,
	OPTION_KEEP,
	OPTION_APPS,
	OPTION_INSTALL_APPS,
	OPTION_REMOVE_APPS,
	OPTION_APP,
	OPTION_JOIN,
	OPTION_SSH,
	OPTION_SLURM,
	OPTION_PROXY_COMMAND,
	OPTION_ENROLL,
	OPTION_DOCTOR,
	OPTION_KIOSK,
	OPTION_FINGERPRINT,
	OPTION_HELP,
	OPTION_VERSION,
};

static const struct option long_options[] = {
	{ "host", required_argument, NULL, 'h' },
	{ "local", no_argument, NULL, 'l' },
	{ "command", no_argument, NULL, 'c' },
	{ "port", required_argument, NULL, 'p' },
	{ "identity", required_argument, NULL, 'i' },
	{ "verbose", no_argument, NULL, 'v' },
	{ "encoding", required_argument, NULL, OPTION_ENCODING },
	{ "quality", required_argument, NULL, OPTION_QUALITY },
	{ "stats", no_argument, NULL, OPTION_STATS },
	{ "screenshot", required_argument, NULL, OPTION_SCREENSHOT },
	{ "list", no_argument, NULL, OPTION_LIST },
	{ "json", no_argument, NULL, OPTION_JSON },
	{ "resume", optional_argument, NULL, OPTION_RESUME },
	{ "end", required_argument, NULL, OPTION_END },
	{ "keep", no_argument, NULL, OPTION_KEEP },
	{ "apps", no_argument, NULL, OPTION_APPS },
	{ "install-apps", no_argument, NULL, OPTION_INSTALL_APPS },
	{ "remove-apps", no_argument, NULL, OPTION_REMOVE_APPS },
	{ "app", required_argument, NULL, OPTION_APP },
	{ "join", required_argument, NULL, OPTION_JOIN },
	{ "ssh", no_argument, NULL, OPTION_SSH },
	{ "slurm", optional_argument, NULL, OPTION_SLURM },
	{ "proxy-command", required_argument, NULL, OPTION_PROXY_COMMAND },
	{ "enroll", no_argument, NULL, OPTION_ENROLL },
	{ "doctor", no_argument, NULL, OPTION_DOCTOR },
	{ "portal", no_argument, NULL, OPTION_KIOSK },
	{ "console", no_argument, NULL, OPTION_KIOSK },
	{ "fingerprint", no_argument, NULL, OPTION_FINGERPRINT },
	{ "help", no_argument, NULL, OPTION_HELP },
	{ "version", no_argument, NULL, OPTION_VERSION },
	{ 0 },
};

/* What matters only until the files are read. */
struct arguments {
	char host[MWS_MAX_HOST_LENGTH + 1]; /* as typed, which is what Host lines match */
	const char *config_file;
	bool at_command;
	enum mws_access access; /* direct leaves it to the files */
	int port; /* 0 unless it is on the command line */
};

static bool set_destination(struct options *options, struct arguments *arguments, const char *text,
			    struct mws_error *error)
{
	if (*arguments->host)
		return mws_fail(error, "two hosts were given: %s and %s", arguments->host, text);
	options->menu.host = text;
	const char *at = strrchr(text, '@');
	const char *host = at ? at + 1 : text;
	int length = strlen(host);
	if (length > 2 && host[0] == '[' && host[length - 1] == ']') {
		host++;
		length -= 2;
	}
	if (!length || length > MWS_MAX_HOST_LENGTH)
		return mws_fail(error, "\"%.300s\" is not of the form [user@]host", text);
	snprintf(arguments->host, sizeof(arguments->host), "%.*s", length, host);
	if (!at)
		return true;
	char *user = strndup(text, at - text);
	bool good = user ? mws_config_set(&options->config, "User", user, error)
			 : mws_fail(error, "out of memory");
	free(user);
	return good;
}

static bool ask_for_access(struct arguments *arguments, enum mws_access access,
			   struct mws_error *error)
{
	if (arguments->access != MWS_ACCESS_DIRECT && arguments->access != access)
		return mws_fail(error, "give only one of -l, --ssh, --proxy-command and --enroll");
	arguments->access = access;
	return true;
}

static bool set_errand(struct options *options, enum options_errand errand, const char *id,
		       struct mws_error *error)
{
	if (options->errand != OPTIONS_START)
		return mws_fail(
			error,
			"give only one of --list, --resume and --end, or of the options for apps");
	options->errand = errand;
	return !id || mws_session_id_parse(&options->session_id, id, error);
}

static void add_to_route(struct options_menu *menu, const char *flag, const char *value)
{
	if (menu->route_count++ >= MWS_LENGTH(menu->route))
		return;
	struct options_word *word = &menu->route[menu->route_count - 1];
	snprintf(word->flag, sizeof(word->flag), "%s", flag ? flag : "");
	word->value = value;
}

/* Null words are left out, and so is a pair that does not fit. */
static void add_to_way_back(struct options *options, const char *flag, const char *value)
{
	add_to_route(&options->menu, flag, value);
	size_t size = strlen(options->way_back);
	struct mws_writer line = { .data = (uint8_t *)options->way_back,
				   .capacity = sizeof(options->way_back) - 1,
				   .size = size };
	const char *words[] = { flag, value };
	for (size_t i = 0; i < MWS_LENGTH(words); i++) {
		if (words[i]) {
			mws_write_uint(&line, 1, ' ');
			quote_word(&line, words[i]);
		}
	}
	options->way_back[line.failed ? size : line.size] = '\0';
}

static void note_way_back(struct options *options, int option)
{
	if (option == OPTION_SSH)
		add_to_way_back(options, "--ssh", NULL);
	else if (option == OPTION_SLURM)
		add_to_way_back(options, "--slurm", NULL);
	else if (option == OPTION_PROXY_COMMAND)
		add_to_way_back(options, "--proxy-command", optarg);
	else if (option < OPTION_ENCODING && strchr("hlpiFo", option))
		add_to_way_back(options, (char[]){ '-', (char)option, '\0' },
				option == 'l' ? NULL : optarg);
}

static bool apply_option(struct options *options, struct arguments *arguments, int option,
			 struct mws_error *error)
{
	switch (option) {
	case 'h':
		return set_destination(options, arguments, optarg, error);
	case 'l':
		return ask_for_access(arguments, MWS_ACCESS_LOCAL, error) &&
			set_destination(options, arguments, "localhost", error);
	case OPTION_SSH:
	case OPTION_ENROLL:
		options->enroll |= option == OPTION_ENROLL;
		return ask_for_access(arguments, MWS_ACCESS_SSH, error);
	case OPTION_SLURM:
		if (options->uses_slurm)
			return mws_fail(error, "give --slurm once, with all of sbatch's options");
		options->uses_slurm = true;
		options->slurm_options = optarg;
		return true;
	case OPTION_PROXY_COMMAND:
		return ask_for_access(arguments, MWS_ACCESS_PROXY, error) &&
			mws_config_set(&options->config, "ProxyCommand", optarg, error);
	case 'p':
		return mws_config_set(&options->config, "Port", optarg, error);
	case 'i':
		return mws_config_set(&options->config, "IdentityFile", optarg, error);
	case OPTION_ENCODING:
		add_to_route(&options->menu, "--encoding", optarg);
		return mws_config_set(&options->config, "Encoding", optarg, error);
	case OPTION_QUALITY:
		add_to_route(&options->menu, "--quality", optarg);
		return mws_config_set(&options->config, "Quality", optarg, error);
	case 'o':
		return mws_config_apply(&options->config, optarg, error);
	case 'c':
		arguments->at_command = true;
		return true;
	case 'F':
		arguments->config_file = optarg;
		return true;
	case 'v':
		options->verbose = true;
		return true;
	case OPTION_LIST:
		return set_errand(options, OPTIONS_LIST, NULL, error);
	case OPTION_RESUME:
		return set_errand(options, OPTIONS_RESUME, optarg, error);
	case OPTION_END:
		return set_errand(options, OPTIONS_END, optarg, error);
	case OPTION_APPS:
		return set_errand(options, OPTIONS_APPS, NULL, error);
	case OPTION_INSTALL_APPS:
		return set_errand(options, OPTIONS_INSTALL_APPS, NULL, error);
	case OPTION_REMOVE_APPS:
		return set_errand(options, OPTIONS_REMOVE_APPS, NULL, error);
	case OPTION_APP:
		return set_errand(options, OPTIONS_APP, NULL, error) &&
			(mws_app_id_parse(&options->menu.app, mws_text(optarg)) ||
			 mws_fail(error, "\"%.200s\" is not a program's id; mwsc --apps lists them",
				  optarg));
	case OPTION_JSON:
		options->json = true;
		return true;
	case OPTION_KEEP:
		add_to_route(&options->menu, "--keep", NULL);
		options->keep = true;
		return true;
	case OPTION_JOIN:
		options->join = optarg;
		return mws_invitation_parse(&options->invitation, optarg, error);
	case OPTION_STATS:
		options->stats = true;
		return true;
	case OPTION_SCREENSHOT:
		options->screenshot = optarg;
		return true;
	case OPTION_DOCTOR:
		options->doctor = true;
		return true;
	case OPTION_KIOSK:
		return mws_fail(error, "--portal or --console must come first, and in full");
	case OPTION_FINGERPRINT:
		options->action = OPTIONS_FINGERPRINT;
		return true;
	case OPTION_HELP:
		options->action = OPTIONS_HELP;
		return true;
	case OPTION_VERSION:
		options->action = OPTIONS_VERSION;
		return true;
	default:
		return false;
	}
}

/* As with ssh, options may follow the host. Leaves optind at the command. */
static bool parse_arguments(struct options *options, struct arguments *arguments, int argc,
			    char **argv, struct mws_error *error)
{
	optind = 0;
	while (!arguments->at_command) {
		int before = MWS_MAX(optind, 1);
		int option = mws_next_option(argc, argv, "h:lcp:i:F:o:v", long_options, error);
		if (option >= 0) {
			if (!apply_option(options, arguments, option, error))
				return false;
			note_way_back(options, option);
			continue;
		}
		bool passed_dashes = optind > before;
		arguments->at_command = passed_dashes || *arguments->host || optind == argc;
		if (*arguments->host || optind == argc)
			continue;
		if (!set_destination(options, arguments, argv[optind], error))
			return false;
		add_to_way_back(options, NULL, argv[optind++]);
	}
	return true;
}

static bool read_files(struct mws_config *config, const struct arguments *arguments,
		       struct mws_error *error)
{
	const char *host = arguments->host;
	if (arguments->config_file)
		return strcmp(arguments->config_file, "none") == 0 ||
			mws_config_read(config, arguments->config_file, true, host, error);
	struct mws_path own;
	return mws_path_in_config(&own, "config", error) &&
		mws_config_read(config, own.text, false, host, error) &&
		mws_config_read(config, MWS_SYSTEM_CONFIG_DIR "/config", false, host, error);
}

static bool set_default_user(struct options *options, struct mws_error *error)
{
	if (options->values.user)
		return true;
	const struct passwd *account = getpwuid(getuid());
	return account ? mws_config_set(&options->config, "User", account->pw_name, error)
		       : mws_fail(error, "user %u has no name here; use user@host", getuid());
}

/* A host's name goes into known_hosts and into prompts as it is. */
static bool check_names(const char *host, const char *user, struct mws_error *error)
{
	static const char allowed[] =
		"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789.-_:%";
	if (host[strspn(host, allowed)] || strlen(host) > MWS_MAX_HOST_LENGTH)
		return mws_fail(error, "\"%.300s\" is neither a host's name nor an address", host);
	const char *colon = strchr(host, ':');
	if (colon && !strchr(colon + 1, ':'))
		return mws_fail(error, "\"%s\" is not a host's name; give a port with -p", host);
	return (strlen(user) <= MWS_MAX_USER_LENGTH && mws_utf8_is_valid(user, strlen(user))) ||
		mws_fail(error, "a user's name must be UTF-8, of at most %d bytes",
			 MWS_MAX_USER_LENGTH);
}

/* ssh_user is null unless the user has named one. */
static bool set_access(struct options *options, const struct arguments *arguments,
		       const char *ssh_user, struct mws_error *error)
{
	const struct options_values *values = &options->values;
	struct mws_target *target = &options->target;
	target->stacks = values->stacks;
	target->dane_policy = values->dane_policy;
	target->dns_server = values->dns_server;
	target->dns_anchor_file = values->dns_anchor_file;
	bool has_proxy = values->proxy_command && strcmp(values->proxy_command, "none") != 0;
	target->access = arguments->access;
	if (options->uses_slurm && target->access != MWS_ACCESS_DIRECT)
		return mws_fail(
			error, "--slurm goes with none of -l, --ssh, --proxy-command and --enroll");
	options->uses_slurm |= values->use_slurm && target->access == MWS_ACCESS_DIRECT;
	if (options->uses_slurm)
		target->access = MWS_ACCESS_SSH;
	if (target->access == MWS_ACCESS_DIRECT || target->access == MWS_ACCESS_PROXY)
		target->access = has_proxy ? MWS_ACCESS_PROXY
			: values->use_ssh  ? MWS_ACCESS_SSH
					   : MWS_ACCESS_DIRECT;
	if (target->access == MWS_ACCESS_DIRECT || target->access == MWS_ACCESS_LOCAL)
		return true;
	options->ssh = (struct route_ssh){
		.command = values->ssh_command ? values->ssh_command : "ssh",
		.remote_program = values->remote_program ? values->remote_program : "mwsd",
		.user = ssh_user,
		/* mwsd's port comes in its greeting, so -p is free to mean ssh's. */
		.port = options->enroll ? 0 : arguments->port,
	};
	char enroll[32];
	snprintf(enroll, sizeof(enroll), "--enroll -p %u", target->port);
	target->tunnel_command = target->access == MWS_ACCESS_PROXY
		? route_make_proxy_line(values->proxy_command, target, error)
		: route_make_ssh_line(&options->ssh, target,
				      options->enroll ? enroll : "--stdio -p 0", error);
	return target->tunnel_command;
}

/* A guest goes straight to the host, and has nothing to offer it. */
static bool become_guest(struct options *options, const struct arguments *arguments,
			 bool has_command, struct mws_error *error)
{
	if (has_command || options->errand != OPTIONS_START || options->keep || options->json ||
	    options->stats || options->doctor || arguments->access != MWS_ACCESS_DIRECT)
		return mws_fail(error,
				"--join takes an invitation and a host: no command, no other "
				"route, and none of the options about sessions");
	struct mws_target *target = &options->target;
	target->invitation = &options->invitation;
	target->stacks = options->values.stacks;
	target->port = arguments->port ? arguments->port : options->invitation.port;
	target->capabilities =
		MWS_CAP_GUEST | MWS_CAP_WINDOWS | MWS_CAP_AV1 | MWS_CAP_SOUND | MWS_CAP_QUIET_INPUT;
	options->speaker = options->values.speaker && !options->screenshot;
	options->sound.formats = MWS_ALL_FORMATS;
	options->sound.margin_us = options->values.sound_buffer_ms * MWS_MS;
	return true;
}

bool options_init(struct options *options, int argc, char **argv, struct mws_error *error)
{
	struct options_values *values = &options->values;
	*options = (struct options){ .config = { .keys = keys, .values = values },
				     .values = { .reconnect_s = DAY_S, .speaker = true } };
	struct arguments arguments = { 0 };
	if (!parse_arguments(options, &arguments, argc, argv, error))
		return options->uses_slurm && !options->slurm_options &&
			mws_fail(error, "%s; sbatch's options are written --slurm='OPTIONS'",
				 error->text);
	if (options->action != OPTIONS_RUN)
		return true;
	options->menu.names = argv + optind;
	options->menu.name_count = argc - optind;
	if (options->errand == OPTIONS_REMOVE_APPS)
		return true;
	if (!*arguments.host)
		return mws_fail(error, "no host was given; see mwsc --help");
	arguments.port = values->port;
	if (!read_files(&options->config, &arguments, error))
		return false;
	const char *named_user = values->user;
	if (!mws_config_set(&options->config, "HostName", arguments.host, error) ||
	    !set_default_user(options, error) ||
	    !check_names(values->host_name, values->user, error) ||
	    (values->host_alias && !check_names(values->host_alias, values->user, error)))
		return false;
	options->target = (struct mws_target){
		.host = values->host_name,
		.key_alias = values->host_alias,
		.port = values->port ? values->port : MWS_DEFAULT_PORT,
		.user = values->user,
		.key_files = values->identity_files.items,
		.key_file_count = values->identity_files.count,
		.host_policy = values->host_policy,
		.greeter_only = values->greeter_only,
		.batch = values->batch || values->greeter_only,
		.capabilities = MWS_CAP_WINDOWS | MWS_CAP_AV1 | MWS_CAP_STDIO | MWS_CAP_SOUND |
			MWS_CAP_QUIET_INPUT | mws_clipboard_capabilities(options->values.clipboard),
		.encoding = values->encoding,
		.max_bytes_per_s = values->max_bytes_per_s,
	};
	if (options->join)
		return become_guest(options, &arguments, optind < argc, error);
	options->target.capabilities |= MWS_CAP_SHARING;
	if (!options->screenshot)
		options->target.capabilities |= MWS_CAP_DESK |
			mws_files_capabilities(values->files, values->clipboard) |
			(values->open_links ? MWS_CAP_LINKS : 0);
	if (values->gamepads != GAMEPADS_NO)
		options->target.capabilities |= MWS_CAP_GAMEPADS;
	if (!set_access(options, &arguments, named_user, error))
		return false;
	if (options->doctor)
		return (optind == argc && options->errand == OPTIONS_START && !options->enroll) ||
			mws_fail(error, "--doctor takes a host, and nothing to do there");
	if (options->enroll)
		return optind == argc || mws_fail(error, "--enroll takes a host, and no command");
	options->reconnect_s = values->reconnect_s;
	options->speaker = values->speaker && !options->screenshot;
	options->sound = (struct mws_sound_options){
		.formats = values->sound_format ? 1 << (values->sound_format - 1) : MWS_ALL_FORMATS,
		.microphone = values->microphone && !options->screenshot,
		.margin_us = values->sound_buffer_ms * MWS_MS,
	};
	if (options->json && options->errand != OPTIONS_LIST && options->errand != OPTIONS_APPS)
		return mws_fail(error, "--json goes with --list or --apps");
	if (options->errand >= OPTIONS_APPS) {
		options->target.capabilities |= MWS_CAP_APPS;
		return optind == argc || options->errand == OPTIONS_INSTALL_APPS ||
			mws_fail(error, "--apps and --app take a host, and no command");
	}
	if (optind == argc && options->errand == OPTIONS_START) {
		options->target.capabilities |= MWS_CAP_GREETER;
		options->target.greeter_policy = named_user && !values->greeter_only
			? MWS_GREETER_POLICY_AFTER_KEYS
			: MWS_GREETER_POLICY_FIRST;
	}
	if (optind == argc)
		return true;
	if (options->errand != OPTIONS_START)
		return mws_fail(error,
				"--list, --resume and --end take a host and no command; an id is "
				"written --resume=ID");
	options->command = quote_command(argv + optind, argc - optind, error);
	return options->command;
}

void options_finish(struct options *options)
{
	mws_config_finish(&options->config);
	free(options->command);
	free(options->target.tunnel_command);
}
