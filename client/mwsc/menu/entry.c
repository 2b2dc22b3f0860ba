#include "client/mwsc/menu/entry.h"

#include "protocol/desk/text.h"
#include "protocol/util/paths.h"
#include "protocol/util/utf8.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define RESERVED " \"'\\><~|&;$*?#()`"

static void put_value(FILE *out, const char *text)
{
	for (; *text; text++)
		fprintf(out, *text == '\\' ? "\\%c" : "%c", *text);
}

static void put_line(FILE *out, const char *key, const char *text)
{
	if (!*text)
		return;
	fprintf(out, "%s=", key);
	put_value(out, text);
	fputc('\n', out);
}

char *entry_unescape(char *value)
{
	char *out = value;
	for (const char *in = value; *in; in++) {
		in += in[0] == '\\' && in[1] == '\\';
		*out++ = *in;
	}
	*out = '\0';
	return value;
}

/* A launcher undoes three things in turn: a value's escapes, the quotes, and field codes. */
static void put_word(FILE *out, const char *word)
{
	const char *quote = !*word || strpbrk(word, RESERVED) ? "\"" : "";
	fputs(quote, out);
	for (; *word; word++) {
		const char *escape = strchr("\"`$\\", *word) ? "\\" : *word == '%' ? "%" : "";
		put_value(out, escape);
		put_value(out, (char[]){ *word, '\0' });
	}
	fputs(quote, out);
}

static bool put_argument(FILE *out, const char *word, struct mws_error *error)
{
	struct mws_path clean;
	mws_utf8_sanitize(clean.text, sizeof(clean.text), word, strlen(word));
	if (strcmp(word, clean.text) != 0)
		return mws_fail(
			error,
			"\"%.100s\" cannot go in a desktop entry; put it in the configuration file",
			clean.text);
	fputc(' ', out);
	put_word(out, word);
	return true;
}

static bool put_option(FILE *out, const struct options_word *option, struct mws_error *error)
{
	if (*option->flag)
		fprintf(out, " %s", option->flag);
	const char *value = option->value;
	if (!value)
		return true;
	/* A launcher does not start in this folder. */
	bool is_file = strcmp(option->flag, "-i") == 0 ||
		(strcmp(option->flag, "-F") == 0 && strcmp(value, "none") != 0);
	struct mws_path here;
	if (!is_file || *value == '/' || strncmp(value, "~/", 2) == 0)
		return put_argument(out, value, error);
	return getcwd(here.text, sizeof(here.text))
		? put_argument(out, mws_path_format("%s/%s", here.text, value).text, error)
		: mws_fail(error, "cannot tell where %s is", value);
}

char *entry_quote_route(const struct options_menu *menu, struct mws_error *error)
{
	char *text = NULL;
	size_t size;
	FILE *out = open_memstream(&text, &size);
	mws_fail(error, "out of memory");
	if (!out)
		return NULL;
	bool good =
		menu->route_count <= MWS_LENGTH(menu->route) ||
		mws_fail(
			error,
			"a desktop entry takes at most %zu options; put the others in the configuration file",
			MWS_LENGTH(menu->route));
	for (size_t i = 0; good && i < menu->route_count; i++)
		good = put_option(out, &menu->route[i], error);
	if (fclose(out) == 0 && good)
		return text;
	free(text);
	return NULL;
}

/* One that chooses a submenu, and no more: others, such as WebBrowser, ask for local work. */
static void put_category(FILE *out, const char *list)
{
	static const char *const names[] = { "AudioVideo", "Development", "Education", "Game",
					     "Graphics",   "Network",     "Office",    "Science",
					     "Settings",   "System",      "Utility" };
	for (size_t length; *list; list += length + (list[length] == ';')) {
		length = strcspn(list, ";");
		for (size_t i = 0; i < MWS_LENGTH(names); i++) {
			if (length == strlen(names[i]) && strncmp(list, names[i], length) == 0) {
				fprintf(out, "Categories=%s;\n", names[i]);
				return;
			}
		}
	}
}

static const char *get_themed_icon(const struct app *app)
{
	static const char *const endings[] = { ".png", ".svg", ".xpm" };
	const char *dot = strrchr(app->icon_name, '.');
	bool is_name = *app->icon_name && mws_icon_name_is_valid(mws_text(app->icon_name));
	for (size_t i = 0; dot && i < MWS_LENGTH(endings); i++)
		is_name &= strcmp(dot, endings[i]) != 0;
	return is_name ? app->icon_name : "application-x-executable";
}

char *entry_format(const struct app *app, const struct entry_terms *terms)
{
	char *text = NULL;
	size_t size;
	FILE *out = open_memstream(&text, &size);
	if (!out)
		return NULL;
	fputs("[Desktop Entry]\nType=Application\n", out);
	put_line(out, "Name", mws_path_format("%s (%s)", app->name, terms->host).text);
	put_line(out, "Comment", app->comment);
	put_line(out, "Icon", terms->icon_file ? terms->icon_file : get_themed_icon(app));
	put_line(out, "TryExec", terms->program);
	fputs("Exec=", out);
	put_word(out, terms->program);
	fprintf(out, " --app=%s%s\n", app->id.text, terms->arguments);
	put_category(out, app->categories);
	/* The window comes from whichever mwsc holds the connection, which has no token for it. */
	fputs("Terminal=false\nStartupNotify=false\n", out);
	put_line(out, "StartupWMClass", terms->window_class);
	put_line(out, MWS_APP_HOST_KEY, terms->host);
	put_line(out, ENTRY_NAME_KEY, app->name);
	put_line(out, ENTRY_CLASS_KEY, app->window_class);
	if (fclose(out) == 0)
		return text;
	free(text);
	return NULL;
}
