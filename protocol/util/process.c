#include "protocol/util/process.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool find_own_folder(char here[PATH_MAX])
{
	char self[PATH_MAX] = "";
	char *slash =
		readlink("/proc/self/exe", self, sizeof(self) - 1) > 0 ? strrchr(self, '/') : NULL;
	if (slash)
		*slash = '\0';
	memcpy(here, self, sizeof(self));
	return slash;
}

static char *search(const char *here, const char *const *folders, const char *name, int mode)
{
	for (; *folders; folders++) {
		char path[2 * PATH_MAX];
		snprintf(path, sizeof(path), "%s/%s/%s", here, *folders, name);
		char *found = access(path, mode) == 0 ? realpath(path, NULL) : NULL;
		if (found)
			return found;
	}
	return NULL;
}

char *process_find_file(const char *const *folders, const char *name)
{
	char here[PATH_MAX];
	return find_own_folder(here) ? search(here, folders, name, R_OK) : NULL;
}

char *process_find_helper(const char *name, struct mws_error *error)
{
	static const char *const folders[] = { ".", MWS_HELPER_DIR_FROM_BIN, NULL };
	char here[PATH_MAX];
	if (!find_own_folder(here)) {
		mws_fail(error, "cannot find %s: /proc is not mounted", name);
		return NULL;
	}
	char *found = search(here, folders, name, X_OK);
	if (!found)
		mws_fail(error,
			 "cannot find %s in %s or in %s/" MWS_HELPER_DIR_FROM_BIN "; reinstall",
			 name, here, here);
	return found;
}
