#include "compositor/nest/command.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#define SPACE " \t"

/* Whether the word at the start of text is name, or a path to it. */
static bool names(const char *text, const char *name)
{
	size_t length = strcspn(text, SPACE);
	const char *slash = memrchr(text, '/', length), *base = slash ? slash + 1 : text;
	return (size_t)(text + length - base) == strlen(name) &&
		strncmp(base, name, strlen(name)) == 0;
}

/* The quotes of a word count as part of it. */
static const char *skip_word(const char *text)
{
	for (char quote = '\0'; *text && (quote || !strchr(SPACE, *text)); text++)
		if (quote ? *text == quote : *text == '\'' || *text == '"')
			quote = quote ? '\0' : *text;
	return text + strspn(text, SPACE);
}

static bool sets_variable(const char *word)
{
	word += *word == '\'' || *word == '"';
	size_t length = strspn(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_");
	return length && word[length] == '=';
}

enum desktop_kind command_find_desktop(const char *line, char **rewritten)
{
	const char *word = line + strspn(line, SPACE);
	while (sets_variable(word) || names(word, "env") || names(word, "exec"))
		word = skip_word(word);
	int prefix_length = word - line;
	while (names(word, "dbus-run-session") || names(word, "--") ||
	       names(word, "plasma-dbus-run-session-if-needed"))
		word = skip_word(word);

	enum desktop_kind kind = DESKTOP_NONE;
	const char *arguments = skip_word(word);
	if (names(word, "startplasma-wayland"))
		kind = DESKTOP_PLASMA;
	else if (names(word, "sway"))
		kind = DESKTOP_SWAY;
	else if ((names(word, "gnome-shell") || names(word, "gnome-session")) &&
		 (!*arguments || strncmp(arguments, "--session", strlen("--session")) == 0))
		kind = DESKTOP_GNOME;
	/* gnome-session needs a seat, and the user's one systemd. */
	if (kind == DESKTOP_GNOME)
		word = "gnome-shell --headless --wayland";
	if (kind && rewritten && asprintf(rewritten, "%.*s%s", prefix_length, line, word) < 0)
		*rewritten = NULL;
	return kind;
}
