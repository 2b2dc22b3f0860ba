#include "protocol/util/config.h"

#include "protocol/util/lines.h"
#include <ctype.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The part of a file up to the next Host line. */
struct block {
	bool applies;
	unsigned line_of_key[MWS_CONFIG_MAX_KEYS];
};

static void *value_of(const struct mws_config *config, const struct mws_config_key *key)
{
	return (char *)config->values + key->offset;
}

static bool is_text(const struct mws_config_key *key)
{
	return key->type == MWS_CONFIG_TEXT || key->type == MWS_CONFIG_LINE ||
		key->type == MWS_CONFIG_WORDS;
}

void mws_config_finish(struct mws_config *config)
{
	for (const struct mws_config_key *key = config->keys; key->name; key++) {
		if (is_text(key))
			free(*(char **)value_of(config, key));
		if (key->type != MWS_CONFIG_LIST)
			continue;
		struct mws_config_list *list = value_of(config, key);
		while (list->count)
			free(list->items[--list->count]);
	}
}

static const struct mws_config_key *find_key(const struct mws_config *config, const char *name,
					     struct mws_error *error)
{
	for (const struct mws_config_key *key = config->keys; key->name; key++)
		if (strcasecmp(key->name, name) == 0)
			return key;
	mws_fail(error, "unknown option \"%s\"", name);
	return NULL;
}

/* Negative if there are no digits, or too many. */
static int64_t read_digits(const char **text)
{
	int64_t number = isdigit((unsigned char)**text) ? 0 : -1;
	for (; isdigit((unsigned char)**text); ++*text)
		if ((number = 10 * number + (**text - '0')) > INT32_MAX)
			return -1;
	return number;
}

static int64_t parse_seconds(const char *text)
{
	static const char units[] = "smhdw";
	static const int unit_seconds[] = { 1, 60, 3600, 86400, 604800 };
	int64_t total = 0;
	while (*text && total <= INT32_MAX) {
		int64_t count = read_digits(&text);
		const char *unit = *text ? strchr(units, tolower((unsigned char)*text++)) : units;
		if (count < 0 || !unit)
			return -1;
		total += count * unit_seconds[unit - units];
	}
	return total;
}

/* A bare number is refused: it could mean bits, bytes or megabits. */
static bool parse_rate(const struct mws_config_key *key, const char *text, int *bytes_per_s,
		       struct mws_error *error)
{
	static const char units[] = "kmg";
	static const int unit_bytes[] = { 125, 125000, 125000000 };
	const char *rest = text;
	double count = read_digits(&rest);
	if (*rest == '.') {
		double weight = 1;
		while (isdigit((unsigned char)*++rest))
			count += (*rest - '0') * (weight /= 10);
	}
	const char *unit = *rest && !rest[1] ? strchr(units, tolower((unsigned char)*rest)) : NULL;
	double rate = unit ? count * unit_bytes[unit - units] : 0;
	if ((rate < key->min || rate > 10.0 * unit_bytes[2]) && strcasecmp(text, "none") != 0)
		return mws_fail(
			error,
			"%s must be none, or bits a second from %dk to 10G, such as 20M, not \"%s\"",
			key->name, key->min / unit_bytes[0], text);
	*bytes_per_s = rate;
	return true;
}

static bool parse_choice(const struct mws_config_key *key, const char *text, int *index,
			 struct mws_error *error)
{
	struct mws_error list = { "" };
	for (*index = 0; key->choices[*index]; ++*index) {
		if (strcasecmp(key->choices[*index], text) == 0)
			return true;
		const char *separator = !*index ? "" : key->choices[*index + 1] ? ", " : " or ";
		mws_fail(&list, "%s%s%s", list.text, separator, key->choices[*index]);
	}
	return mws_fail(error, "%s must be %s, not \"%s\"", key->name, list.text, text);
}

/* Gives a number for the types that are kept as one. */
static bool parse_value(const struct mws_config_key *key, const char *text, int *number,
			struct mws_error *error)
{
	if (!*text)
		return mws_fail(error, "%s needs a value", key->name);
	if (strlen(text) > MWS_CONFIG_MAX_TEXT)
		return mws_fail(error, "%s is longer than %d bytes", key->name,
				MWS_CONFIG_MAX_TEXT);
	if (is_text(key) || key->type == MWS_CONFIG_LIST)
		return true;
	if (key->type == MWS_CONFIG_CHOICE)
		return parse_choice(key, text, number, error);
	if (key->type == MWS_CONFIG_RATE)
		return parse_rate(key, text, number, error);

	bool is_time = key->type == MWS_CONFIG_SECONDS;
	const char *rest = text;
	int64_t value = is_time ? parse_seconds(text) : read_digits(&rest);
	if (value < key->min || value > key->max || (!is_time && *rest))
		return mws_fail(error, "%s must be %s from %d to %d%s, not \"%s\"", key->name,
				is_time ? "a time" : "a number", key->min, key->max,
				is_time ? " seconds, such as 90 or 1h30m" : "", text);
	*number = value;
	return true;
}

static bool append_words(char **words, const char *name, const char *more, struct mws_error *error)
{
	char *all;
	if (asprintf(&all, "%s%s%s", *words ? *words : "", *words ? "\n" : "", more) < 0)
		return mws_fail(error, "out of memory");
	free(*words);
	*words = all;
	return strlen(all) <= MWS_CONFIG_MAX_TEXT ||
		mws_fail(error, "%s is longer than %d bytes in all", name, MWS_CONFIG_MAX_TEXT);
}

static bool store(struct mws_config *config, const struct mws_config_key *key, const char *text,
		  struct mws_error *error)
{
	int number = 0;
	if (!parse_value(key, text, &number, error))
		return false;
	void *value = value_of(config, key);
	if (key->type == MWS_CONFIG_WORDS)
		return append_words(value, key->name, text, error);
	if (key->type == MWS_CONFIG_LIST) {
		struct mws_config_list *list = value;
		if (list->count == MWS_CONFIG_MAX_LIST)
			return mws_fail(error, "%s may be given at most %d times", key->name,
					MWS_CONFIG_MAX_LIST);
		value = &list->items[list->count++];
	} else if (config->is_set[key - config->keys]) {
		return true;
	}
	config->is_set[key - config->keys] = true;
	if (is_text(key) || key->type == MWS_CONFIG_LIST)
		return (*(char **)value = strdup(text)) || mws_fail(error, "out of memory");
	*(int *)value = number;
	return true;
}

bool mws_config_set(struct mws_config *config, const char *name, const char *value,
		    struct mws_error *error)
{
	const struct mws_config_key *key = find_key(config, name, error);
	return key && store(config, key, value, error);
}

/* Ends the line's first word, and returns what follows its separator. */
static char *cut_name(char *line)
{
	char *end = line + strcspn(line, " \t=");
	char *rest = end + strspn(end, " \t");
	rest += *rest == '=';
	*end = '\0';
	return rest;
}

/* In place. A comma belongs only among the addresses of "user@a,b". */
static const char *join_words(const struct mws_config_key *key, char *rest, struct mws_error *error)
{
	char *joined = rest, *end = rest;
	for (const char *word; (word = mws_next_word(&rest));) {
		if (word[strcspn(word, ",@")] == ',' || !*word) {
			mws_fail(error, "%s takes names between spaces, not \"%s\"", key->name,
				 word);
			return NULL;
		}
		if (end > joined)
			*end++ = '\n';
		size_t length = strlen(word);
		end = (char *)memmove(end, word, length) + length;
	}
	*end = '\0';
	return joined;
}

static const char *cut_value(const struct mws_config_key *key, char *rest, struct mws_error *error)
{
	if (key->type == MWS_CONFIG_LINE)
		return rest + strspn(rest, " \t");
	if (!mws_quotes_are_closed(rest)) {
		mws_fail(error, "a quote in the value of %s is not closed", key->name);
		return NULL;
	}
	if (key->type == MWS_CONFIG_WORDS)
		return join_words(key, rest, error);
	const char *word = mws_next_word(&rest);
	if (!mws_next_word(&rest))
		return word ? word : "";
	mws_fail(error, "%s takes one value; put one that has spaces in double quotes", key->name);
	return NULL;
}

bool mws_config_apply(struct mws_config *config, const char *line, struct mws_error *error)
{
	char *name = strdup(line + strspn(line, " \t"));
	if (!name)
		return mws_fail(error, "out of memory");
	char *rest = cut_name(name);
	const struct mws_config_key *key = find_key(config, name, error);
	const char *value = key ? cut_value(key, rest, error) : NULL;
	bool stored = value && store(config, key, value, error);
	free(name);
	return stored;
}

static bool begin_block(struct block *block, char *patterns, const char *host,
			struct mws_error *error)
{
	if (!mws_quotes_are_closed(patterns))
		return mws_fail(error, "a quote after Host is not closed");
	bool any = false, matched = false, excluded = false;
	for (const char *pattern; (pattern = mws_next_word(&patterns)); any = true) {
		if (strchr(pattern, ','))
			return mws_fail(error, "separate Host patterns with spaces, not commas");
		bool negated = *pattern == '!';
		if (fnmatch(pattern + negated, host, FNM_CASEFOLD) == 0)
			*(negated ? &excluded : &matched) = true;
	}
	*block = (struct block){ .applies = matched && !excluded };
	return any || mws_fail(error, "Host needs a pattern");
}

static bool read_setting(struct mws_config *config, struct block *block, const char *name,
			 char *rest, unsigned line_number, struct mws_error *error)
{
	const struct mws_config_key *key = find_key(config, name, error);
	const char *value = key ? cut_value(key, rest, error) : NULL;
	if (!value)
		return false;
	unsigned *earlier = &block->line_of_key[key - config->keys];
	if (*earlier && key->type != MWS_CONFIG_LIST && key->type != MWS_CONFIG_WORDS)
		return mws_fail(error, "%s is already set on line %u; remove one of them",
				key->name, *earlier);
	*earlier = line_number;
	int unused;
	return block->applies ? store(config, key, value, error)
			      : parse_value(key, value, &unused, error);
}

bool mws_config_read(struct mws_config *config, const char *path, bool required, const char *host,
		     struct mws_error *error)
{
	struct mws_lines lines;
	if (!mws_lines_open(&lines, path, required, error))
		return false;
	struct block block = { .applies = true };
	bool good = true;
	for (char *name; good && (name = mws_lines_next(&lines));) {
		char *rest = cut_name(name);
		good = host && strcasecmp(name, "Host") == 0
			? begin_block(&block, rest, host, error)
			: read_setting(config, &block, name, rest, lines.number, error);
	}
	if (!good)
		mws_lines_fail(&lines, error, "%s", error->text);
	mws_lines_close(&lines);
	return good;
}
