/* Lists of addresses, as sshd has them in from= and AllowUsers. */
#pragma once

#include <stdbool.h>

/*
 * list has patterns between commas: "192.0.2.*", "2001:db8::/32", or either after "!", which
 * excludes. Names are never looked up, so a list that excludes one, or is malformed, matches
 * nothing.
 */
bool mws_address_matches(const char *address, const char *list);
