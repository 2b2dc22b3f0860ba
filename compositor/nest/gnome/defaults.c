#include "compositor/nest/gnome/defaults.h"

#include "protocol/util/lines.h"
#include "protocol/util/paths.h"
#include "protocol/util/subprocess.h"
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

bool defaults_prepare(const char *folder, struct mws_error *error)
{
	size_t size;
	char *usual = mws_file_read("/etc/dconf/profile/user", &size, error);
	/* A database that dconf keeps in the runtime folder. */
	struct mws_path own = mws_path_format("service-db:shm%s\n", strrchr(folder, '/'));
	struct mws_path both = mws_path_format("%s\n%s", usual ? usual : "user-db:user", own.text);
	free(usual);
	struct mws_path profile = mws_path_format("%s/dconf-reader", folder);
	setenv("DCONF_PROFILE", profile.text, 1);
	return mws_file_put(profile.text, both.text, error) &&
		mws_file_put(mws_path_format("%s/dconf-writer", folder).text, own.text, error);
}

void defaults_set(const char *folder, const char *schema, const char *key, const char *value)
{
	struct mws_path profile = mws_path_format("DCONF_PROFILE=%s/dconf-writer", folder);
	struct mws_path name = mws_path_format("org.gnome.%s", schema);
	char *argv[] = { "env",     profile.text, "gsettings",   "set",
			 name.text, (char *)key,  (char *)value, NULL };
	struct mws_error error;
	pid_t pid = process_spawn(
		&(struct process_spec){ .program = "env", .argv = argv, .fds = { -1, -1, 2, -1 } },
		&error);
	if (pid > 0)
		waitpid(pid, NULL, 0);
}
