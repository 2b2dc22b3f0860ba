/* The programs that a terminal may put in its menu: those of the user's desktop entries that run.
 */
#pragma once

#include "compositor/apps/entries.h"
#include "protocol/util/log.h"

struct program {
	GKeyFile *file;
	char *command; /* a line for the user's shell */
	char *executable; /* as the entry spells it */
};

/* The XDG data folders, the user's first. The caller frees them. */
GStrv programs_get_folders(void);
/* As entries_walk, with ids as they are on the wire. */
void programs_walk(entries_visitor *visit, void *data);

/* Call program_finish whether or not it succeeds. */
bool program_init(struct program *program, const char *path, struct mws_error *error);
void program_finish(struct program *program);
