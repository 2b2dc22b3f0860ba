/* text/uri-list, the form in which programs give each other files. */
#pragma once

#include "protocol/util/paths.h"
#include "protocol/wire/buffer.h"
#include <stdio.h>

#define MWS_URI_LIST_TYPE "text/uri-list"

/* Cuts the next URI from rest, passing over comments and blank lines. False at the end. */
bool mws_uris_next(struct mws_bytes *rest, struct mws_bytes *uri);
/* False unless it names a file of this machine. */
bool mws_uri_to_path(struct mws_bytes uri, struct mws_path *path);
/* Whether it has a scheme, other than "file": it then means the same on any machine. */
bool mws_uri_is_link(struct mws_bytes uri);
/* Prints the URI of an absolute path, and ends no line. */
void mws_uri_print(FILE *out, const char *path);
