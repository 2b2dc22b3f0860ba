/* Reading desktop entries, for the greeter's list and for a terminal's menu. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define ENTRIES_GROUP G_KEY_FILE_DESKTOP_GROUP

/* id lacks ".desktop". Return false to stop. */
typedef bool entries_visitor(void *data, const char *id, const char *path);

/*
 * Visits the entries under subfolder in each of folders, which ends in null. An entry hides those
 * of its id in later folders.
 */
void entries_walk(const char *const *folders, const char *subfolder, entries_visitor *visit,
		  void *data);

/* Null if it is malformed, or not for a menu of ours. */
GKeyFile *entries_load(const char *path);
/* The caller frees these, which may be null. A null language is this process's. */
char *entries_get_detail(GKeyFile *file, const char *language);
/* A line for the user's shell. */
char *entries_make_command(GKeyFile *file);
