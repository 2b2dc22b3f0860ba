#include "compositor/session/desk_files.h"

#include "compositor/desk/names.h"
#include "protocol/util/paths.h"
#include "protocol/util/process.h"
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DEFAULT_DATA_DIRS "/usr/local/share:/usr/share"

static const char *get_variable(const char *name, const char *otherwise)
{
	const char *value = getenv(name);
	return value && *value ? value : otherwise;
}

static void put(const struct mws_path path, const char *text)
{
	struct mws_error error;
	if (!mws_file_put(path.text, text, &error))
		mws_log(MWS_LOG_ERROR, "%s", error.text);
}

static struct mws_path in_portal_dir(const char *name, const char *suffix)
{
	return mws_path_format("%s/portals/%s%s", get_variable("XDG_RUNTIME_DIR", ""), name,
			       suffix);
}

/* The portal then ignores the user's own choice of back ends, which is made for the console. */
void desk_files_export(void)
{
	setenv("XDG_DESKTOP_PORTAL_DIR", in_portal_dir("", "").text, 1);
}

static bool link_portal(const char *name)
{
	struct mws_path folders =
		mws_path_format("%s:" DEFAULT_DATA_DIRS, get_variable("XDG_DATA_DIRS", ""));
	char *rest = folders.text;
	for (const char *folder; (folder = strsep(&rest, ":"));) {
		struct mws_path file =
			mws_path_format("%s/xdg-desktop-portal/portals/%s.portal", folder, name);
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
	    mws_path_format("[preferred]\ndefault=%s\n" DESK_SETTINGS "=mws;%s\n", chooser, chooser)
		    .text);
}

/* The bus waits for a name after the program that it ran for it has exited with 0. */
void desk_files_hold_calls(bool hold)
{
	static const char *const names[] = { DESK_NAMES };
	for (size_t i = 0; i < MWS_LENGTH(names); i++) {
		struct mws_path path =
			mws_path_format("%s/dbus-1/services/%s.service",
					get_variable("XDG_RUNTIME_DIR", ""), names[i]);
		if (hold)
			put(path,
			    mws_path_format("[D-BUS Service]\nName=%s\nExec=/bin/true\n", names[i])
				    .text);
		else
			unlink(path.text);
	}
}

/* Keeps the old value for mws-open and mws-nest to put back. */
static void override(const char *name, const char *value)
{
	const char *old = getenv(name);
	setenv(mws_path_format(DESK_SAVED_PREFIX "%s", name).text, old ? old : "", 1);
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
	put(mws_path_format("%s/applications/mws-open.desktop", data.text),
	    mws_path_format("[Desktop Entry]\nType=Application\nName=The terminal's browser\n"
			    "NoDisplay=true\nExec=%s%s%s %%u\nMimeType=x-scheme-handler/http;"
			    "x-scheme-handler/https;x-scheme-handler/mailto;\n",
			    quote, opener, quote)
		    .text);
	const char *desktop = get_variable("XDG_CURRENT_DESKTOP", NULL);
	override("XDG_CURRENT_DESKTOP",
		 mws_path_format("Mercurius%s%s", desktop ? ":" : "", desktop ? desktop : "").text);
	override("XDG_DATA_DIRS",
		 mws_path_format("%s:%s", get_variable("XDG_DATA_DIRS", DEFAULT_DATA_DIRS),
				 data.text)
			 .text);
	override("BROWSER", opener);
	free(opener);
}
