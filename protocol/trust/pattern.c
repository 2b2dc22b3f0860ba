#include "protocol/trust/pattern.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

enum match {
	MATCH_NO,
	MATCH_YES,
	MATCH_NAME,
	MATCH_MALFORMED,
};

static enum match match_network(const char *address, char *pattern)
{
	int family = strchr(pattern, ':') ? AF_INET6 : AF_INET;
	unsigned long all = family == AF_INET6 ? 128 : 32, length = all;
	char *rest = pattern;
	strsep(&rest, "/");
	if (rest &&
	    (!isdigit((unsigned char)*rest) || (length = strtoul(rest, &rest, 10)) > all || *rest))
		return MATCH_MALFORMED;
	uint8_t network[16], ours[16];
	if (inet_pton(family, pattern, network) != 1)
		return MATCH_MALFORMED;
	if (inet_pton(family, address, ours) != 1)
		return MATCH_NO;
	for (unsigned bit = 0; bit < length; bit++)
		if ((network[bit / 8] ^ ours[bit / 8]) & 0x80 >> bit % 8)
			return MATCH_NO;
	return MATCH_YES;
}

static enum match match_pattern(const char *address, char *pattern)
{
	if (!strpbrk(pattern, ":/") && pattern[strspn(pattern, "0123456789.*?")])
		return MATCH_NAME;
	if (!strpbrk(pattern, "*?"))
		return match_network(address, pattern);
	return fnmatch(pattern, address, FNM_CASEFOLD) == 0 ? MATCH_YES : MATCH_NO;
}

bool mws_address_matches(const char *address, const char *list)
{
	char *text = strdup(list);
	bool included = false, excluded = false;
	for (char *rest = text, *pattern; (pattern = strsep(&rest, ","));) {
		bool negated = *pattern == '!';
		enum match match = match_pattern(address, pattern + negated);
		included |= match == MATCH_YES;
		excluded |= negated ? match != MATCH_NO : match == MATCH_MALFORMED;
	}
	free(text);
	return included && !excluded;
}
