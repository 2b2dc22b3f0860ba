#include "protocol/trust/known_hosts.h"

#include "protocol/trust/list_file.h"
#include "protocol/util/lines.h"
#include <mws_protocol.h>
#include <stdio.h>
#include <string.h>

struct mws_host_name mws_host_name(const char *host, uint16_t port)
{
	struct mws_host_name name;
	if (port == MWS_DEFAULT_PORT)
		snprintf(name.text, sizeof(name.text), "%s", host);
	else
		snprintf(name.text, sizeof(name.text), "[%s]:%u", host, port);
	return name;
}

static bool names_include(char *first, char *rest, const struct mws_host_name *name)
{
	for (char *word = first; word; word = mws_next_word(&rest))
		for (const char *part; (part = strsep(&word, ","));)
			if (strcasecmp(part, name->text) == 0)
				return true;
	return false;
}

enum mws_host_status mws_known_hosts_check(const char *path, const struct mws_host_name *name,
					   const struct mws_fingerprint *fingerprint,
					   struct mws_error *detail)
{
	struct mws_lines lines;
	if (!mws_lines_open(&lines, path, false, detail))
		return MWS_HOST_UNREADABLE;
	enum mws_host_status status = MWS_HOST_UNKNOWN;
	for (char *line; status != MWS_HOST_KNOWN && (line = mws_lines_next(&lines));) {
		struct mws_fingerprint listed;
		const char *key = mws_next_word(&line);
		char *first_name = mws_next_word(&line);
		if (!first_name || !mws_fingerprint_parse(&listed, key)) {
			/* It may be this host's line, so the host cannot count as new. */
			status = MWS_HOST_UNREADABLE;
			mws_lines_fail(&lines, detail,
				       "expected a SHA256: fingerprint, then a host's name");
		} else if (!names_include(first_name, line, name)) {
			continue;
		} else if (mws_fingerprint_equal(&listed, fingerprint)) {
			status = MWS_HOST_KNOWN;
		} else if (status == MWS_HOST_UNKNOWN) {
			status = MWS_HOST_CHANGED;
			mws_fail(detail, "line %u of %s", lines.number, path);
		}
	}
	mws_lines_close(&lines);
	return status;
}

struct entry {
	const struct mws_host_name *name;
	const struct mws_fingerprint *fingerprint;
};

static bool is_listed(const char *path, const void *data)
{
	const struct entry *entry = data;
	struct mws_error ignored;
	return mws_known_hosts_check(path, entry->name, entry->fingerprint, &ignored) ==
		MWS_HOST_KNOWN;
}

bool mws_known_hosts_add(const char *path, const struct mws_host_name *name,
			 const struct mws_fingerprint *fingerprint, struct mws_error *error)
{
	return mws_list_file_add(path, fingerprint->text, name->text, is_listed,
				 &(struct entry){ name, fingerprint }, error);
}
