#include "client/mwsc/cluster/sbatch.h"

#include "protocol/util/config.h"
#include "protocol/util/utf8.h"
#include "protocol/wire/quote.h"
#include <string.h>

#define SPACES " \t\r\n"
/* Those that take no value, and so may have another letter after them. */
#define FLAG_LETTERS "hHOQsvVW"

#define ONE_JOB "a session is one job"
#define NO_JOB "it submits no job"

static const struct forbidden {
	const char *name;
	size_t shortest; /* of the abbreviations that mean no other option */
	char letter;
	const char *why;
} forbidden[] = {
	{ "array", 2, 'a', ONE_JOB },
	{ "clusters", 8, 'M', "go through that cluster's own login node" },
	{ "comment", 3, 0, "the comment is what marks a job as a session's" },
	{ "help", 2, 'h', NO_JOB },
	{ "quiet", 2, 'Q', "it hides the job's id" },
	{ "requeue", 3, 0, "a session cannot start again" },
	{ "test-only", 2, 0, NO_JOB },
	{ "usage", 3, 0, NO_JOB },
	{ "version", 4, 'V', NO_JOB },
	{ "wait", 4, 'W', "mwsc does the waiting" },
	{ "wrap", 2, 0, "the command goes after the host" },
};

static bool is_meant(const struct forbidden *option, const char *word)
{
	if (word[0] != '-')
		return false;
	if (word[1] != '-')
		return option->letter &&
			memchr(word + 1, option->letter, strspn(word + 1, FLAG_LETTERS) + 1);
	size_t length = strcspn(word + 2, "=");
	return length >= option->shortest && strncmp(word + 2, option->name, length) == 0;
}

static bool check_word(const char *word, struct mws_error *error)
{
	char clean[MWS_CONFIG_MAX_TEXT + 1];
	mws_utf8_sanitize(clean, sizeof(clean), word, strlen(word));
	if (strcmp(clean, word) != 0)
		return mws_fail(error, "Slurm's options must be UTF-8, with no control characters");
	if (strcmp(word, ":") == 0)
		return mws_fail(error, "sbatch's \":\" cannot be used: " ONE_JOB);
	for (size_t i = 0; i < MWS_LENGTH(forbidden); i++)
		if (is_meant(&forbidden[i], word))
			return mws_fail(error, "sbatch's --%s cannot be used: %s",
					forbidden[i].name, forbidden[i].why);
	return true;
}

/* Returns what follows the word, or null if a quote is left open. */
static const char *cut_word(const char *text, char *word)
{
	char quote = 0;
	for (; *text && (quote || !strchr(SPACES, *text)); text++) {
		if (*text == '\\' && text[1] &&
		    (!quote || (quote == '"' && strchr("\"\\", text[1]))))
			*word++ = *++text;
		else if (quote ? *text == quote : *text == '"' || *text == '\'')
			quote = quote ? 0 : *text;
		else
			*word++ = *text;
	}
	*word = '\0';
	return quote ? NULL : text;
}

bool sbatch_add_options(struct mws_writer *line, const char *text, struct mws_error *error)
{
	if (strlen(text) > MWS_CONFIG_MAX_TEXT)
		return mws_fail(error, "Slurm's options are longer than %d bytes",
				MWS_CONFIG_MAX_TEXT);
	while (*(text += strspn(text, SPACES))) {
		char word[MWS_CONFIG_MAX_TEXT + 1];
		if (!(text = cut_word(text, word)))
			return mws_fail(error, "a quote is left open in Slurm's options");
		if (!check_word(word, error))
			return false;
		mws_write_uint(line, 1, ' ');
		quote_word(line, word);
	}
	return true;
}
