/* What mwsd.conf and the command line say. */
#pragma once

#include "protocol/util/config.h"

enum devices {
	DEVICES_ENROLLED,
	DEVICES_CA,
	DEVICES_DANE,
	DEVICES_ANY,
};

struct settings {
	int port;
	char *listen_address; /* null for every one */
	int announce; /* yes or no */
	char *announce_name; /* null for the machine's */
	int stacks; /* an enum mws_stacks */
	char *authorized_keys_file;
	int grace_s, detached_s, login_grace_s;
	int max_startups, max_sessions;
	int max_greeters, greeter_idle_s;
	char *greeter_folders; /* between colons; null for the usual ones */
	char *gpus; /* as in MWS_GPUS */
	int max_bytes_per_s; /* 0 for no cap */
	char *allow_users, *allow_groups; /* a pattern a line; null for everyone */
	int devices; /* an enum devices */
	int clipboard, files; /* places in MWS_CLIPBOARD_WAYS */
	char *device_domain, *dns_server, *dns_anchor_file; /* the first two may be null */
	int guests; /* an enum mws_guest_policy */
	int root_login; /* an enum mws_root_login */
	int gamepads, microphone, passwords, strict_modes, user_devices; /* each yes or no */
	int session_memory_mib, session_tasks; /* 0 for no limit */
};

/* Sets the defaults, and returns the means to change them. End with mws_config_finish. */
struct mws_config settings_init(struct settings *settings);
/* Call after the command line, which wins. A null file is the usual one, if it exists. */
bool settings_read(struct mws_config *config, const char *file, struct mws_error *error);
/* Swaps all but where to listen, which a running mwsd cannot change. */
void settings_exchange(struct settings *current, struct settings *fresh);
