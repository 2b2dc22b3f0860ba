/* Where files arrive: first in a hidden stage, and under their own names only once all is well. */
#pragma once

#include "protocol/transfer/files/names.h"
#include "protocol/util/paths.h"
#include <time.h>

/* chosen is the DownloadFolder option, or null for the desktop's. */
bool folder_find_downloads(struct mws_path *folder, const char *chosen, struct mws_error *error);
/* A name, which nobody can foresee, for a folder in the cache. Nothing is made. */
bool folder_name_for_paste(struct mws_path *folder, struct mws_error *error);
/* Removes what was pasted more than a week ago, and has not changed since. */
void folder_sweep_pastes(time_t now);

/* In parent, which is made if need be. */
bool stage_create(struct mws_path *stage, const char *parent, struct mws_error *error);
/* With all that is in it. */
void stage_remove(const char *stage);
/* Moves its entries into folder, numbering those whose names are taken. first is kept true. */
bool stage_publish(const char *stage, const char *folder, struct name *first,
		   struct mws_error *error);
