/* What every program that people start does at its beginning and its end. */
#pragma once

#include "protocol/util/log.h"
#include <getopt.h>

/* Opens /dev/null on any of descriptors 0 to 2 that is closed, lest a socket take its place. */
void mws_fill_standard_fds(void);

/*
 * getopt_long, which here stops at the first word that is no option, returning -1. A mistake gives
 * '?' and an error.
 */
int mws_next_option(int argc, char **argv, const char *letters, const struct option *long_options,
		    struct mws_error *error);

bool mws_flush_stdout(struct mws_error *error);
