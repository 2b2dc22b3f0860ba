/* What the command line and the configuration files ask of mwsc. */
#pragma once

#include "client/lib/sound.h"
#include "client/lib/target.h"
#include "client/mwsc/route.h"
#include "protocol/util/config.h"
#include "protocol/wire/app_id.h"

enum options_action {
	OPTIONS_RUN,
	OPTIONS_FINGERPRINT,
	OPTIONS_HELP,
	OPTIONS_VERSION,
};

/* What to do about the host's sessions. */
enum options_errand {
	OPTIONS_START,
	OPTIONS_LIST,
	OPTIONS_RESUME,
	OPTIONS_END,
	OPTIONS_APPS,
	OPTIONS_INSTALL_APPS,
	OPTIONS_REMOVE_APPS,
	OPTIONS_APP,
};

/* For the last four of those. */
struct options_menu {
	const char *host; /* [user@]host, as typed; null if none was */
	struct mws_app_id app;
	char *const *names;
	size_t name_count;
	/* The arguments that a menu's entry repeats. The count goes on past those that fit. */
	struct options_word {
		char flag[24];
		const char *value; /* may be null */
	} route[32];
	size_t route_count;
};

struct options {
	enum options_action action;
	bool verbose, stats;
	bool enroll, doctor; /* in place of running anything */
	/* The rest is complete only for OPTIONS_RUN. */
	struct mws_target target;
	struct route_ssh ssh;
	bool uses_slurm;
	const char *slurm_options; /* those on the command line, or null */
	char *command; /* null if none was given */
	enum options_errand errand;
	uint32_t session_id; /* 0 if none was given */
	bool json, keep;
	struct options_menu menu;
	int reconnect_s;
	/* The arguments that lead to the same account again, each quoted and after a space. */
	char way_back[320];
	const char *screenshot; /* null for windows on the desktop */
	const char *join; /* null but for a guest */
	struct mws_invitation invitation;
	bool speaker;
	struct mws_sound_options sound;

	/* What the target points into. */
	struct mws_config config;
	struct options_values {
		char *host_name, *user;
		char *host_alias, *console_command;
		int greeter_only;
		struct mws_config_list identity_files;
		int max_bytes_per_s;
		char *proxy_command, *ssh_command, *remote_program, *dns_server, *dns_anchor_file;
		char *slurm_options;
		int reconnect_s;
		int speaker, microphone, sound_format, sound_buffer_ms;
		int use_ssh, use_slurm, dane_policy, stacks;
		int port, host_policy, batch, encoding, quality, clipboard;
		int open_links, gamepads;
		int files, trusts_files;
		char *download_folder;
	} values;
};

extern const char options_usage[];

/* Borrows argv. Call options_finish whether or not it succeeds. */
bool options_init(struct options *options, int argc, char **argv, struct mws_error *error);
void options_finish(struct options *options);
