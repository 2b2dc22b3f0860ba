#include "compositor/daemon/preflight.h"

#include "protocol/util/lines.h"
#include "protocol/util/process.h"
#include <stdlib.h>
#include <unistd.h>

bool preflight_find_helpers(struct mws_error *error)
{
	static const char *const helpers[] = {
		"mws-announce", "mws-apps",    "mws-audio",   "mws-auth",  "mws-dane",
		"mws-desk",     "mws-doctor",  "mws-exec",    "mws-files", "mws-label",
		"mws-launch",   "mws-link",    "mws-monitor", "mws-nest",  "mws-open",
		"mws-render",   "mws-session", "mws-tray",    "mwsdm",
	};
	for (size_t i = 0; i < MWS_LENGTH(helpers); i++) {
		char *path = process_find_helper(helpers[i], error);
		if (!path)
			return false;
		free(path);
	}
	return true;
}

bool preflight_find_pam_file(struct mws_path *path, const char *name)
{
	static const char *const folders[] = { "/etc/pam.d/", "/usr/lib/pam.d/",
					       "/usr/etc/pam.d/" };
	for (size_t i = 0; i < MWS_LENGTH(folders); i++) {
		*path = mws_path_format("%s%s", *name == '/' ? "" : folders[i], name);
		if (access(path->text, F_OK) == 0)
			return true;
	}
	return false;
}

bool preflight_find_pam_service(struct mws_path *path, struct mws_error *error)
{
	if (!preflight_find_pam_file(path, "mws"))
		return mws_fail(error,
				"PAM's file /etc/pam.d/mws is missing; copy etc/pam.d/mws from the "
				"installation's prefix, or /etc/pam.d/sshd, to it");
	struct mws_lines lines;
	if (!mws_lines_open(&lines, path->text, true, error))
		return false;
	mws_lines_close(&lines);
	return true;
}

bool preflight_run(struct mws_error *error)
{
	struct mws_path service;
	return preflight_find_helpers(error) &&
		(getuid() != 0 || preflight_find_pam_service(&service, error));
}
