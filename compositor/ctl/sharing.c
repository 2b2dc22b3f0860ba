#include "compositor/ctl/sharing.h"

#include "compositor/ctl/call.h"
#include "compositor/ctl/sharing_list.h"
#include "protocol/util/config.h"
#include "protocol/util/options.h"
#include "protocol/wire/session_table.h"
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define USUAL_LIFETIME_S (15 * 60)

/* Each is a bit, above any letter. */
enum {
	OPTION_JSON = 1 << 8,
	OPTION_SESSION = 1 << 9,
	OPTION_HELP = 1 << 10,
	OPTION_WINDOW = 1 << 11,
	OPTION_ALL = 1 << 12,
	OPTION_CONTROL = 1 << 13,
	OPTION_VIEW = 1 << 14,
	OPTION_SOUND = 1 << 15,
	OPTION_DIALOGS = 1 << 16,
	OPTION_EXPIRES = 1 << 17,
	TAKES_GUEST = 1 << 18,
};

static const struct option long_options[] = {
	{ "json", no_argument, NULL, OPTION_JSON },
	{ "session", required_argument, NULL, OPTION_SESSION },
	{ "help", no_argument, NULL, OPTION_HELP },
	{ "window", required_argument, NULL, OPTION_WINDOW },
	{ "all", no_argument, NULL, OPTION_ALL },
	{ "control", no_argument, NULL, OPTION_CONTROL },
	{ "view", no_argument, NULL, OPTION_VIEW },
	{ "sound", no_argument, NULL, OPTION_SOUND },
	{ "dialogs", no_argument, NULL, OPTION_DIALOGS },
	{ "expires", required_argument, NULL, OPTION_EXPIRES },
	{ 0 },
};

struct wish {
	int options;
	uint32_t session_id, guest;
	int lifetime_s;
	const char *windows[MWS_MAX_SHARED_WINDOWS];
	size_t window_count;

	struct mws_channel *session;
	struct sharing_list list; /* the session's latest */
};

static bool choose_windows(const struct wish *wish, struct mws_writer *ids, struct mws_error *error)
{
	size_t count = wish->options & OPTION_ALL ? 0 : MWS_MAX(wish->window_count, 1);
	for (size_t i = 0; i < count; i++) {
		uint32_t id = sharing_list_find_window(&wish->list, wish->windows[i], error);
		if (!id)
			return false;
		mws_write_uint(ids, 4, id);
	}
	return true;
}

static bool share(struct wish *wish, struct mws_error *error)
{
	uint8_t space[4 * MWS_MAX_SHARED_WINDOWS];
	struct mws_writer ids = { .data = space, .capacity = sizeof(space) };
	if (!choose_windows(wish, &ids, error))
		return false;
	bool control = wish->options & OPTION_CONTROL;
	struct mws_msg msg = { .type = MWS_SHARE_INVITE,
			       .share_invite = { .control = control,
						 .sound = !!(wish->options & OPTION_SOUND),
						 .dialogs = !!(wish->options & OPTION_DIALOGS),
						 .lifetime_s = wish->lifetime_s,
						 .windows = mws_written(&ids) } };
	mws_channel_send(wish->session, &msg);
	if (!call_await(wish->session, &msg, error))
		return false;
	if (msg.type != MWS_SHARE_INVITATION)
		return mws_fail(error, "the session's answer makes no sense");
	struct sharing_text invitation = sharing_clean(msg.share_invitation.text),
			    shown = sharing_clean(msg.share_invitation.shown);
	bool json = wish->options & OPTION_JSON;
	struct mws_time_text expires = mws_time_format(time(NULL) + wish->lifetime_s, json);
	if (json) {
		printf("{\"control\": %s", control ? "true" : "false");
		mws_json_print_text(stdout, "shows", shown.text);
		mws_json_print_text(stdout, "expires", expires.text);
		mws_json_print_text(stdout, "invitation", invitation.text);
		puts("}");
		return true;
	}
	mws_log(MWS_LOG_INFO, "this invites one guest to %s %s, until %s",
		control ? "control" : "watch", shown.text, expires.text);
	if (control)
		mws_log(MWS_LOG_INFO,
			"control of a shell, or of anything that can start one, is control of your "
			"account");
	mws_log(MWS_LOG_INFO, "the guest runs: mwsc --join INVITATION HOST");
	puts(invitation.text);
	return true;
}

static bool print_list(struct wish *wish, struct mws_error *error)
{
	sharing_list_print(&wish->list, wish->options & OPTION_JSON);
	return true;
}

static bool decide(struct wish *wish, enum MwsDecision decision, struct mws_error *error)
{
	mws_channel_send(wish->session,
			 &(struct mws_msg){ .type = MWS_GUEST_DECIDE,
					    .guest_decide = { wish->guest, decision } });
	return sharing_list_read(&wish->list, wish->session, error) &&
		(!(wish->options & OPTION_JSON) || print_list(wish, error));
}

static bool admit(struct wish *wish, struct mws_error *error)
{
	if (wish->options & OPTION_CONTROL)
		return decide(wish, MWS_DECIDE_CONTROL, error);
	return decide(wish, wish->options & OPTION_VIEW ? MWS_DECIDE_VIEW : MWS_DECIDE_ADMIT,
		      error);
}

static bool unshare_windows(struct wish *wish, struct mws_error *error)
{
	return decide(wish, MWS_DECIDE_REMOVE, error);
}

static const struct verb {
	const char *name;
	bool (*act)(struct wish *wish, struct mws_error *error);
	bool lists_windows;
	int options;
} verbs[] = {
	{ "share", share, true,
	  OPTION_WINDOW | OPTION_ALL | OPTION_CONTROL | OPTION_VIEW | OPTION_SOUND |
		  OPTION_DIALOGS | OPTION_EXPIRES },
	{ "windows", print_list, true, 0 },
	{ "guests", print_list, false, 0 },
	{ "admit", admit, false, OPTION_CONTROL | OPTION_VIEW | TAKES_GUEST },
	{ "unshare", unshare_windows, false, TAKES_GUEST },
};

static const struct verb *find_verb(const char *word)
{
	for (size_t i = 0; i < MWS_LENGTH(verbs); i++)
		if (strcmp(word, verbs[i].name) == 0)
			return &verbs[i];
	return NULL;
}

bool sharing_has_verb(const char *word)
{
	return find_verb(word);
}

static bool parse_number(const struct mws_config_key *key, const char *text, int *number,
			 struct mws_error *error)
{
	const struct mws_config_key keys[] = { *key, { 0 } };
	return mws_config_set(&(struct mws_config){ .keys = keys, .values = number }, key->name,
			      text, error);
}

static bool take_option(struct wish *wish, const struct verb *verb, int option,
			struct mws_error *error)
{
	static const struct mws_config_key lifetime = { "--expires", MWS_CONFIG_SECONDS, .min = 1,
							.max = MWS_MAX_INVITATION_S };
	const struct option *known = long_options;
	while (known->name && known->val != option)
		known++;
	if (!known->name)
		return false;
	if (option > OPTION_HELP && !(verb->options & option))
		return mws_fail(error, "--%s does not go with %s", known->name, verb->name);
	wish->options |= option;
	if (option == OPTION_SESSION)
		return mws_session_id_parse(&wish->session_id, optarg, error);
	if (option == OPTION_EXPIRES)
		return parse_number(&lifetime, optarg, &wish->lifetime_s, error);
	if (option == OPTION_WINDOW && wish->window_count == MWS_MAX_SHARED_WINDOWS)
		return mws_fail(error, "an invitation names at most %d windows; --all shares all",
				MWS_MAX_SHARED_WINDOWS);
	if (option == OPTION_WINDOW)
		wish->windows[wish->window_count++] = optarg;
	return true;
}

static bool take_guest(struct wish *wish, const struct verb *verb, const char *word,
		       struct mws_error *error)
{
	static const struct mws_config_key guest = { "a guest", MWS_CONFIG_NUMBER, .min = 1,
						     .max = INT32_MAX };
	if (wish->guest || !(verb->options & TAKES_GUEST))
		return mws_fail(error, "unexpected argument \"%s\"; see mwsctl --help", word);
	int number = 0;
	bool good = parse_number(&guest, word, &number, error);
	wish->guest = number;
	return good;
}

static bool has_both(const struct wish *wish, int options)
{
	return (wish->options & options) == options;
}

static bool parse(struct wish *wish, const struct verb *verb, int argc, char **argv,
		  struct mws_error *error)
{
	optind = 0;
	do {
		int option = mws_next_option(argc, argv, "", long_options, error);
		if (option >= 0 && !take_option(wish, verb, option, error))
			return false;
		const char *word = option < 0 && optind < argc ? argv[optind] : NULL;
		if (word && !take_guest(wish, verb, word, error))
			return false;
		optind += word != NULL;
	} while (optind < argc);
	if (has_both(wish, OPTION_ALL | OPTION_WINDOW))
		return mws_fail(error, "give --all or --window, not both");
	return !has_both(wish, OPTION_VIEW | OPTION_CONTROL) ||
		mws_fail(error, "give --view or --control, not both");
}

bool sharing_run(int argc, char **argv, uint32_t id, bool json, const struct findings *findings,
		 struct mws_error *error)
{
	const struct verb *verb = find_verb(argv[0]);
	struct wish wish = { .options = json ? OPTION_JSON : 0,
			     .session_id = id,
			     .lifetime_s = USUAL_LIFETIME_S,
			     .list.of_windows = verb->lists_windows };
	if (!parse(&wish, verb, argc, argv, error))
		return false;
	if (wish.options & OPTION_HELP) {
		printf("usage:%s", &SHARING_USAGE[strlen("usage:")]);
		return true;
	}
	const struct found *session = find_one(findings, wish.session_id, error);
	struct mws_msg call = { .type = MWS_SHARE_CALL, .share_call = { verb->lists_windows } };
	wish.session = session ? call_open(session, &call, error) : NULL;
	bool good = wish.session && sharing_list_read(&wish.list, wish.session, error) &&
		verb->act(&wish, error);
	sharing_list_finish(&wish.list);
	mws_channel_destroy(wish.session);
	return good;
}
