#include "protocol/wire/quote.h"

#include "protocol/util/utf8.h"
#include <string.h>

#define PLAIN "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_+:,./@-"

/* Inside single quotes fish still reads backslashes, and csh '!'; so those go outside too. */
void quote_word(struct mws_writer *line, const char *word)
{
	if (*word && !word[strspn(word, PLAIN)]) {
		mws_write_bytes(line, mws_text(word));
		return;
	}
	mws_write_uint(line, 1, '\'');
	for (; *word; word++) {
		if (strchr("'\\!", *word))
			mws_write_bytes(line, mws_text((char[]){ '\'', '\\', *word, '\'', '\0' }));
		else
			mws_write_uint(line, 1, (uint8_t)*word);
	}
	mws_write_uint(line, 1, '\'');
}

char *quote_command(char *const *words, size_t count, struct mws_error *error)
{
	uint8_t space[QUOTE_MAX_COMMAND_SIZE];
	struct mws_writer line = { .data = space, .capacity = sizeof(space) };
	if (count == 1)
		mws_write_bytes(&line, mws_text(words[0]));
	for (size_t i = 0; count > 1 && i < count; i++) {
		if (i)
			mws_write_uint(&line, 1, ' ');
		quote_word(&line, words[i]);
	}
	char *command = NULL;
	if (line.failed)
		mws_fail(error, "the command is longer than %d bytes", QUOTE_MAX_COMMAND_SIZE);
	else if (!line.size)
		mws_fail(error, "no command was given");
	else if (!mws_utf8_is_valid(space, line.size))
		mws_fail(error,
			 "the command is not UTF-8; write other bytes with the shell's printf");
	else if (!(command = mws_text_dup(mws_written(&line))))
		mws_fail(error, "out of memory");
	return command;
}
