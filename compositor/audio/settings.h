/* The configuration files of the session's sound daemons. */
#pragma once

#define SETTINGS_PIPEWIRE_FILE "mws.conf"
#define SETTINGS_WIREPLUMBER_PROFILE "mws"

struct settings_file {
	const char *name; /* below XDG_CONFIG_HOME; null ends the list */
	const char *text;
};

extern const struct settings_file settings_files[];
