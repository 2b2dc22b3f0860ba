#include "compositor/session/desk_files.h"

#include "compositor/desk/names.h"
#include "protocol/util/lines.h"
#include "protocol/util/paths.h"
#include "protocol/util/process.h"
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DEFAULT_DATA_DIRS "/usr/local/share:/usr/share"

MWS_PRINTF(1, 2)
static struct mws_path format_path(const char *format, ...)
{
	struct mws_path path;
	va_list args;
	va_start(args, format);
	vsnprintf(path.text, sizeof(path.text), format, args);
	va_end(args);
	return path;
}

static const char *get_variable(const char *name, const char *otherwise)
{
	const char *value = getenv(name);
	return value && *value ? value : otherwise;
}

static bool has_content(const char *path, const char *text)
{
	struct mws_error error;
	size_t size;
	char *found = mws_file_read(path, &size, &error);
	bool same = found && strcmp(found, text) == 0;
	free(found);
	return same;
}

/* Desktops watch some of these folders, so a file that is right already is left alone. */
static void put(const struct mws_path path, const char *text)
{
	if (has_content(path.text, text))
		return;
	struct mws_error error;
	FILE *file = mws_path_make_parents(path.text, &error) ? fopen(path.text, "we") : NULL;
	bool written = file && fputs(text, file) >= 0;
	if (!file || fclose(file) != 0 || !written)
		mws_log(MWS_LOG_ERROR, "cannot write %s: %s", path.text, strerror(errno));
}

static struct mws_path in_portal_dir(const char *name, const char *suffix)
{
	return format_path("%s/portals/%s%s", get_variable("XDG_RUNTIME_DIR", ""), name, suffix);
}

/* The portal then ignores the user's own choice of back ends, which is made for the console. */
void desk_files_export(void)
{
	setenv("XDG_DESKTOP_PORTAL_DIR", in_portal_dir("", "").text, 1);
}

static bool link_portal(const char *name)
{
	struct mws_path folders =
		format_path("%s:" DEFAULT_DATA_DIRS, get_variable("XDG_DATA_DIRS", ""));
	char *rest = folders.text;
	for (const char *folder; (folder = strsep(&rest, ":"));) {
		struct mws_path file =
			format_path("%s/xdg-desktop-portal/portals/%s.portal", folder, name);
		if (*folder == '/' && access(file.text, R_OK) == 0)
			return symlink(file.text, in_portal_dir(name, ".portal").text) == 0 ||
				errno == EEXIST;
	}
	return false;
}

void desk_files_choose_portals(void)
{
	static const char *const choosers[] = { "gtk", "kde", "lxqt" };
	put(in_portal_dir("mws", ".portal"),
	    "[portal]\nDBusName=" DESK_NAME "\nInterfaces=" DESK_SETTINGS "\n");
	const char *chooser = "mws";
	for (size_t i = 0; i < MWS_LENGTH(choosers) && strcmp(chooser, "mws") == 0; i++)
		if (link_portal(choosers[i]))
			chooser = choosers[i];
	put(in_portal_dir("portals", ".conf"),
	    format_path("[preferred]\ndefault=%s\n" DESK_SETTINGS "=mws;%s\n", chooser, chooser)
		    .text);
}

/* The bus waits for a name after the program that it ran for it has exited with 0. */
void desk_files_hold_calls(bool hold)
{
	static const char *const names[] = { DESK_NAMES };
	for (size_t i = 0; i < MWS_LENGTH(names); i++) {
		struct mws_path path = format_path("%s/dbus-1/services/%s.service",
						   get_variable("XDG_RUNTIME_DIR", ""), names[i]);
		if (hold)
			put(path,
			    format_path("[D-BUS Service]\nName=%s\nExec=/bin/true\n", names[i])
				    .text);
		else
			unlink(path.text);
	}
}

/* Keeps the old value for mws-open and mws-nest to put back. */
static void override(const char *name, const char *value)
{
	const char *old = getenv(name);
	setenv(format_path(DESK_SAVED_PREFIX "%s", name).text, old ? old : "", 1);
	setenv(name, value, 1);
}

/*
 * Only a list in the user's own folder outranks the user's default browser; the desktop's name in
 * its name keeps it from the console. The other folder is the same for every session, since KDE
 * builds a cache for each value of XDG_DATA_DIRS.
 */
void desk_files_claim_links(void)
{
	struct mws_error error;
	struct mws_path list, data;
	char *opener = process_find_helper("mws-open", &error);
	if (!opener || !mws_path_in_config(&list, "../mercurius-mimeapps.list", &error) ||
	    !mws_path_in_state(&data, "share", &error)) {
		mws_log(MWS_LOG_ERROR, "%s; links open in the session", error.text);
		free(opener);
		return;
	}
	put(list,
	    "[Default Applications]\nx-scheme-handler/http=mws-open.desktop\n"
	    "x-scheme-handler/https=mws-open.desktop\nx-scheme-handler/mailto=mws-open.desktop\n");
	/* xdg-open does not understand quotes, so they are used only where they must be. */
	const char *quote = strchr(opener, ' ') ? "\"" : "";
	put(format_path("%s/applications/mws-open.desktop", data.text),
	    format_path("[Desktop Entry]\nType=Application\nName=The terminal's browser\n"
			"NoDisplay=true\nExec=%s%s%s %%u\nMimeType=x-scheme-handler/http;"
			"x-scheme-handler/https;x-scheme-handler/mailto;\n",
			quote, opener, quote)
		    .text);
	const char *desktop = get_variable("XDG_CURRENT_DESKTOP", NULL);
	override("XDG_CURRENT_DESKTOP",
		 format_path("Mercurius%s%s", desktop ? ":" : "", desktop ? desktop : "").text);
	override("XDG_DATA_DIRS",
		 format_path("%s:%s", get_variable("XDG_DATA_DIRS", DEFAULT_DATA_DIRS), data.text)
			 .text);
	override("BROWSER", opener);
	free(opener);
}
