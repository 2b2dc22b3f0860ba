/*
 * Settings in ssh's syntax: `Key value` or `Key=value`, keys in any letter case. The first value
 * given for a key wins, so apply the command line before any file.
 */
#pragma once

#include "protocol/util/log.h"
#include <stddef.h>
#include <stdint.h>

#define MWS_CONFIG_MAX_KEYS 64
#define MWS_CONFIG_MAX_LIST 16
#define MWS_CONFIG_MAX_TEXT 4096

/* With the C type that holds each. */
enum mws_config_type {
	MWS_CONFIG_TEXT, /* char *, null until set */
	MWS_CONFIG_LINE, /* the same, of the whole rest of the line: a command for the shell */
	MWS_CONFIG_LIST, /* struct mws_config_list: every value is added */
	MWS_CONFIG_WORDS, /* char *, null until set: every word of every value, one a line */
	MWS_CONFIG_NUMBER, /* int */
	MWS_CONFIG_SECONDS, /* int, from "90" or "1h30m" */
	MWS_CONFIG_RATE, /* int, bytes a second, from bits as "500k" or "2.5M"; 0 from "none" */
	MWS_CONFIG_CHOICE, /* int, the index in choices */
};

struct mws_config_list {
	char *items[MWS_CONFIG_MAX_LIST];
	size_t count;
};

struct mws_config_key {
	const char *name; /* null ends the table */
	enum mws_config_type type;
	size_t offset; /* in the structure of values */
	int min, max;
	const char *const *choices; /* ending in null */
};

struct mws_config {
	const struct mws_config_key *keys;
	void *values;
	bool is_set[MWS_CONFIG_MAX_KEYS];
};

/* Frees the texts and lists among the values. */
void mws_config_finish(struct mws_config *config);

/* value is taken whole, spaces and quotes included. */
bool mws_config_set(struct mws_config *config, const char *name, const char *value,
		    struct mws_error *error);
/* One line of the syntax, as -o takes it. */
bool mws_config_apply(struct mws_config *config, const char *line, struct mws_error *error);
/*
 * With a host, the file may have Host blocks, and those that match apply. Every block is checked,
 * and a key may appear only once in each.
 */
bool mws_config_read(struct mws_config *config, const char *path, bool required, const char *host,
		     struct mws_error *error);
