#include "protocol/trust/key_options.h"

#include "protocol/trust/pattern.h"
#include "protocol/trust/ssh_key.h"
#include <string.h>

/* A session gives a shell and a display, so its key must be allowed both. */
enum {
	BAN_PTY = 1 << 0,
	BAN_X11 = 1 << 1,
};

/* The options without a value. Those with no effect concern what Mercurius never does. */
static const struct flag {
	const char *name;
	uint8_t bans, allows;
	uint8_t needs, waives;
} flags[] = {
	{ "restrict", .bans = BAN_PTY | BAN_X11 },
	{ "no-pty", .bans = BAN_PTY },
	{ "pty", .allows = BAN_PTY },
	{ "no-X11-forwarding", .bans = BAN_X11 },
	{ "X11-forwarding", .allows = BAN_X11 },
	{ "no-touch-required", .waives = MWS_SSH_FLAG_TOUCHED },
	{ "touch-required", .needs = MWS_SSH_FLAG_TOUCHED },
	{ "no-verify-required", .waives = MWS_SSH_FLAG_VERIFIED },
	{ "verify-required", .needs = MWS_SSH_FLAG_VERIFIED },
	{ .name = "agent-forwarding" },
	{ .name = "no-agent-forwarding" },
	{ .name = "port-forwarding" },
	{ .name = "no-port-forwarding" },
	{ .name = "user-rc" },
	{ .name = "no-user-rc" },
};

static const struct flag *find_flag(const char *name)
{
	for (const struct flag *flag = flags; flag < flags + MWS_LENGTH(flags); flag++)
		if (strcasecmp(flag->name, name) == 0)
			return flag;
	return NULL;
}

/* Cuts `name` or `name="value"` from the front. Null if it is malformed. */
static char *cut_option(char **rest, char **value)
{
	char *name = *rest, *end = name + strcspn(name, ",=");
	*value = NULL;
	if (*end == '=') {
		*end++ = '\0';
		if (*end++ != '"')
			return NULL;
		for (*value = end; *end && *end != '"'; end++)
			end += end[0] == '\\' && end[1] == '"';
		if (!*end)
			return NULL;
		*end++ = '\0';
	}
	if (*end && *end != ',')
		return NULL;
	*rest = *end ? end + 1 : NULL;
	*end = '\0';
	return name;
}

/* YYYYMMDD[HHMM[SS]], local unless it ends in Z. -1 if it is malformed. */
static time_t parse_time(const char *text)
{
	size_t digits = strspn(text, "0123456789");
	bool is_utc = strcasecmp(text + digits, "Z") == 0 || strcasecmp(text + digits, "UTC") == 0;
	if ((digits != 8 && digits != 12 && digits != 14) || (text[digits] && !is_utc))
		return -1;
	char padded[] = "00000000000000";
	memcpy(padded, text, digits);
	struct tm fields = { .tm_isdst = -1 };
	const char *end = strptime(padded, "%4Y%2m%2d%2H%2M%2S", &fields);
	if (!end || *end)
		return -1;
	return is_utc ? timegm(&fields) : mktime(&fields);
}

static enum mws_key_ruling judge_other(const char *name, const char *value,
				       const struct mws_key_use *use, struct mws_error *refusal)
{
	if (value && strcasecmp(name, "from") == 0) {
		if (mws_address_matches(use->address, value))
			return MWS_KEY_ALLOWED;
		mws_fail(refusal, "its from= does not allow %s; host names do not count",
			 use->address);
		return MWS_KEY_NOT_BY_THIS_LINE;
	}
	if (value && strcasecmp(name, "expiry-time") == 0) {
		time_t expiry = parse_time(value);
		if (use->now <= expiry)
			return MWS_KEY_ALLOWED;
		mws_fail(refusal, "its expiry-time %s", expiry < 0 ? "is malformed" : "has passed");
		return MWS_KEY_NOT_BY_THIS_LINE;
	}
	mws_fail(refusal, "its options restrict it, and \"%s\" cannot be enforced", name);
	return MWS_KEY_REFUSED;
}

enum mws_key_ruling mws_key_options_judge(char *options, struct mws_key_use *use,
					  struct mws_error *refusal)
{
	enum mws_key_ruling ruling = MWS_KEY_ALLOWED;
	unsigned bans = 0;
	use->needed_flags = MWS_SSH_FLAG_TOUCHED;
	while (options && ruling != MWS_KEY_REFUSED) {
		char *value, *name = cut_option(&options, &value);
		if (!name) {
			mws_fail(refusal, "its options are malformed; values need double quotes");
			return MWS_KEY_REFUSED;
		}
		const struct flag *flag = value ? NULL : find_flag(name);
		if (flag) {
			bans = (bans | flag->bans) & ~flag->allows;
			use->needed_flags = (use->needed_flags | flag->needs) & ~flag->waives;
			continue;
		}
		enum mws_key_ruling own = judge_other(name, value, use, refusal);
		ruling = MWS_MAX(ruling, own);
	}
	if (ruling != MWS_KEY_ALLOWED || !bans)
		return ruling;
	mws_fail(refusal, "its options restrict it: a session needs pty and X11-forwarding");
	return MWS_KEY_REFUSED;
}
