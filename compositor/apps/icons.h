/* Finds programs' icons in the workstation's themes, and draws them. */
#pragma once

#include <gdk-pixbuf/gdk-pixbuf.h>

/* The folders that may hold a program's icon, best first. The caller unrefs the array. */
GPtrArray *icons_find_folders(void);
/* name is an entry's Icon. A square with alpha, of at most MWS_APP_ICON_SIDE; or null. */
GdkPixbuf *icons_draw(const GPtrArray *folders, const char *name);
