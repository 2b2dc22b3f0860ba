/* What the command line and the configuration files ask of mwsc. */
#pragma once

#include "client/lib/target.h"
#include "protocol/util/config.h"

enum options_action {
	OPTIONS_RUN,
	OPTIONS_FINGERPRINT,
	OPTIONS_HELP,
	OPTIONS_VERSION,
};

struct options {
	enum options_action action;
	bool verbose, stats;
	bool enroll; /* in place of running anything */
	/* The rest is complete only for OPTIONS_RUN. */
	struct mws_target target;
	char *command;
	const char *screenshot; /* null for windows on the desktop */

	/* What the target points into. */
	struct mws_config config;
	struct options_values {
		char *host_name, *user;
		struct mws_config_list identity_files;
		int max_bytes_per_s;
		char *proxy_command, *ssh_command, *remote_program, *dns_server, *dns_anchor_file;
		int use_ssh, dane_policy;
		int port, host_policy, batch, encoding;
	} values;
};

extern const char options_usage[];

/* Borrows argv. Call options_finish whether or not it succeeds. */
bool options_init(struct options *options, int argc, char **argv, struct mws_error *error);
void options_finish(struct options *options);
