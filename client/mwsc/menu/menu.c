#include "client/mwsc/menu/menu.h"

#include "client/mwsc/menu/entry.h"
#include "client/mwsc/menu/shelf.h"
#include "protocol/util/options.h"
#include "protocol/util/utf8.h"
#include "protocol/wire/session_table.h"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
	MAX_LANGUAGE = 64,
	MAX_COLUMN = 40,
};

bool menu_check_host(const struct options *options, uint32_t capabilities, struct mws_error *error)
{
	return capabilities & MWS_CAP_APPS ||
		mws_fail(error, "%s does not offer its programs; its mwsd must be upgraded",
			 options->target.host);
}

struct mws_msg menu_make_request(const struct options *options)
{
	static const char *const variables[] = { "LC_ALL", "LC_MESSAGES", "LANG" };
	struct mws_bytes language = { 0 };
	for (size_t i = 0; i < MWS_LENGTH(variables) && !language.size; i++)
		language = mws_text(getenv(variables[i]));
	if (language.size > MAX_LANGUAGE || !mws_utf8_is_valid(language.data, language.size))
		language.size = 0;
	return (struct mws_msg){ .type = MWS_APPS_REQUEST,
				 .apps_request = { options->errand == OPTIONS_INSTALL_APPS,
						   language } };
}

static int count_characters(const char *text)
{
	int count = 0;
	for (; *text; text++)
		count += (*text & 0xc0) != 0x80;
	return count;
}

static void print_row(const int widths[2], const char *id, const char *name, const char *icon)
{
	printf("%-*s  %s%*s  %s\n", widths[0], id, name,
	       MWS_MAX(widths[1] - count_characters(name), 0), "", *icon ? icon : "-");
}

static void print_table(const struct catalogue *catalogue)
{
	int widths[2] = { strlen("ID"), strlen("NAME") };
	for (size_t i = 0; i < catalogue->count; i++) {
		const struct app *app = &catalogue->apps[i];
		widths[0] = MWS_CLAMP(count_characters(app->id.text), widths[0], MAX_COLUMN);
		widths[1] = MWS_CLAMP(count_characters(app->name), widths[1], MAX_COLUMN);
	}
	if (catalogue->count)
		print_row(widths, "ID", "NAME", "ICON");
	for (size_t i = 0; i < catalogue->count; i++) {
		const struct app *app = &catalogue->apps[i];
		print_row(widths, app->id.text, app->name, app->icon_name);
	}
}

static void print_json(const struct catalogue *catalogue, const struct shelf *shelf)
{
	for (size_t i = 0; i < catalogue->count; i++) {
		const struct app *app = &catalogue->apps[i];
		printf("%s\n  {\"id\": \"%s\"", i ? "," : "[", app->id.text);
		mws_json_print_text(stdout, "name", app->name);
		mws_json_print_text(stdout, "comment", app->comment);
		mws_json_print_text(stdout, "categories", app->categories);
		mws_json_print_text(stdout, "icon", app->icon_name);
		bool installed = shelf && access(shelf_get_entry_file(shelf, app).text, F_OK) == 0;
		printf(", \"installed\": %s}", installed ? "true" : "false");
	}
	puts(catalogue->count ? "\n]" : "[]");
}

bool menu_list(const struct options *options, const struct catalogue *catalogue,
	       struct mws_error *error)
{
	struct shelf shelf;
	struct mws_error no_shelf;
	if (options->json)
		print_json(catalogue,
			   shelf_init(&shelf, options->menu.host, &no_shelf) ? &shelf : NULL);
	else
		print_table(catalogue);
	return mws_flush_stdout(error);
}

static void report(const char *verb, size_t count, const char *host, const char *where)
{
	mws_log(MWS_LOG_INFO, "%s %zu program%s of %s %s the menu", verb, count,
		count == 1 ? "" : "s", host, where);
}

static bool remove_chosen(const struct shelf *shelf, const struct catalogue *installed,
			  struct mws_error *error)
{
	size_t count = 0;
	for (size_t i = 0; i < installed->count; i++) {
		if (installed->apps[i].chosen && !shelf_remove(shelf, &installed->apps[i], error))
			return false;
		count += installed->apps[i].chosen;
	}
	if (count)
		report("removed", count, shelf->host, "from");
	return true;
}

/* Takes out what the host no longer has. */
static bool prune(const struct shelf *shelf, const struct catalogue *catalogue,
		  struct mws_error *error)
{
	struct catalogue installed = { 0 };
	shelf_read(shelf, &installed);
	for (size_t i = 0; i < installed.count; i++) {
		struct app *app = &installed.apps[i];
		app->chosen = true;
		for (size_t j = 0; j < catalogue->count && app->chosen; j++)
			app->chosen = strcmp(app->id.text, catalogue->apps[j].id.text) != 0;
	}
	bool pruned = remove_chosen(shelf, &installed, error);
	catalogue_finish(&installed);
	return pruned;
}

bool menu_install(const struct options *options, struct catalogue *catalogue,
		  struct mws_error *error)
{
	const struct options_menu *menu = &options->menu;
	struct shelf shelf;
	struct mws_error why;
	if (!catalogue_choose(catalogue, menu->names, menu->name_count, &why))
		return mws_fail(error, "%s; see mwsc --apps%s", why.text, options->way_back);
	char *arguments =
		shelf_init(&shelf, menu->host, &why) ? entry_quote_route(menu, &why) : NULL;
	bool good = arguments && (menu->name_count || prune(&shelf, catalogue, &why));
	size_t count = 0;
	for (size_t i = 0; good && i < catalogue->count; i++) {
		const struct app *app = &catalogue->apps[i];
		good = !app->chosen || shelf_add(&shelf, app, arguments, &why);
		count += app->chosen;
	}
	free(arguments);
	if (good)
		report("added", count, menu->host, "to");
	else
		*error = why;
	return good;
}

struct removal {
	const struct options_menu *menu;
	struct mws_error others; /* the hosts that were not asked for */
	struct mws_error *error;
	bool found, failed;
};

static void remove_from_host(void *data, const char *host)
{
	struct removal *removal = data;
	const struct options_menu *menu = removal->menu;
	if (menu->host && strcmp(menu->host, host) != 0) {
		struct mws_error before = removal->others;
		mws_fail(&removal->others, "%s%s%s", before.text,
			 *before.text ? ", " : "; it has those of ", host);
		return;
	}
	removal->found = true;
	struct shelf shelf;
	struct catalogue installed = { 0 };
	struct mws_error why;
	bool good = shelf_init(&shelf, host, &why);
	if (good)
		shelf_read(&shelf, &installed);
	if (!good || !catalogue_choose(&installed, menu->names, menu->name_count, &why) ||
	    !remove_chosen(&shelf, &installed, &why))
		removal->failed =
			!mws_fail(removal->error, "in the menu for %s: %s", host, why.text);
	catalogue_finish(&installed);
}

bool menu_remove(const struct options *options, struct mws_error *error)
{
	const char *host = options->menu.host;
	struct removal removal = { .menu = &options->menu, .error = error };
	if (!shelf_find_hosts(remove_from_host, &removal, error) || removal.failed)
		return false;
	return removal.found || !host ||
		mws_fail(error, "the menu has no programs of %s%s", host, removal.others.text);
}
