#include "compositor/ipc/process.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

char *process_find_helper(const char *name, struct mws_error *error)
{
	char here[PATH_MAX] = "";
	char *slash =
		readlink("/proc/self/exe", here, sizeof(here) - 1) > 0 ? strrchr(here, '/') : NULL;
	if (!slash) {
		mws_fail(error, "cannot find %s: /proc is not mounted", name);
		return NULL;
	}
	*slash = '\0';
	static const char *const folders[] = { ".", MWS_HELPER_DIR_FROM_BIN };
	for (size_t i = 0; i < MWS_LENGTH(folders); i++) {
		char path[2 * PATH_MAX];
		snprintf(path, sizeof(path), "%s/%s/%s", here, folders[i], name);
		char *found = access(path, X_OK) == 0 ? realpath(path, NULL) : NULL;
		if (found)
			return found;
	}
	mws_fail(error, "cannot find %s in %s or in %s/" MWS_HELPER_DIR_FROM_BIN "; reinstall",
		 name, here, here);
	return NULL;
}
