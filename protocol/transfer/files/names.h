/* The names of files, which are any bytes at all but '/' and NUL. */
#pragma once

#include "protocol/wire/buffer.h"
#include <limits.h>

struct name {
	char text[NAME_MAX + 1];
};

/* Takes a peer's name, unless it could lead anywhere but to a new entry of one folder. */
bool name_take(struct name *name, struct mws_bytes bytes);
/* "a.tar.gz" and 2 give "a (2).tar.gz". A number of 1 leaves the name as it is. */
struct name name_number(const char *text, unsigned number);
