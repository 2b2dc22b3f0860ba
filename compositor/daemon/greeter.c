#include "compositor/daemon/greeter.h"

#include "compositor/daemon/booth.h"
#include "protocol/util/utf8.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
	MAX_PER_DEVICE = 8,
	MAX_REQUESTS = 256,
};

enum stage {
	STAGE_IDLE = 1 << 0,
	STAGE_CHECKING = 1 << 1,
	STAGE_PROVED = 1 << 2,
	STAGE_ANY = STAGE_IDLE | STAGE_CHECKING | STAGE_PROVED,
};

struct greeter {
	struct wl_list link;
	struct greeter_terms terms;
	struct booth booth;
	struct wl_event_source *timer;
	enum stage stage;
	struct check *check; /* while checking */
	char user[MWS_MAX_USER_LENGTH + 1]; /* as claimed, until proved */
	uint32_t attempt;
	unsigned requests;
};

static void tell(struct greeter *greeter, const struct mws_msg *msg)
{
	peer_send(greeter->booth.program, msg);
}

/* An error's text may have been cut within a character. */
static struct mws_bytes as_text(struct mws_error *error)
{
	mws_utf8_sanitize(error->text, sizeof(error->text), error->text, strlen(error->text));
	return mws_text(error->text);
}

/* Whoever has typed a password may walk away, so that login does not stay good for long. */
static bool is_hurried(const struct greeter *greeter)
{
	return greeter->stage != STAGE_IDLE && !greeter->terms.proved;
}

static void enter_stage(struct greeter *greeter, enum stage stage)
{
	greeter->stage = stage;
	if (stage != STAGE_CHECKING) {
		check_destroy(greeter->check);
		greeter->check = NULL;
	}
	const struct settings *settings = greeter->terms.checks->settings;
	int limit_s = is_hurried(greeter) ? settings->login_grace_s : settings->greeter_idle_s;
	wl_event_source_timer_update(greeter->timer, limit_s * 1000);
}

static void deny(struct greeter *greeter, bool again, const char *reason, const char *why)
{
	const struct visit *visit = greeter->terms.visit;
	mws_log(MWS_LOG_INFO, "refused %s: user \"%s\", device %s: %s", visit->origin,
		greeter->user, visit->device, why);
	enter_stage(greeter, STAGE_IDLE);
	tell(greeter,
	     &(struct mws_msg){ .type = MWS_GREETER_DENIED,
				.greeter_denied = { greeter->attempt, again, mws_text(reason) } });
}

static void offer_choices(struct greeter *greeter, struct mws_bytes problem)
{
	enter_stage(greeter, STAGE_PROVED);
	struct mws_session_entry entries[MWS_MAX_OFFERED];
	size_t count = sessions_list(greeter->user, entries);
	int64_t now_s = time(NULL);
	for (const struct mws_session_entry *entry = entries; entry < entries + count; entry++)
		tell(greeter,
		     &(struct mws_msg){
			     .type = MWS_GREETER_SESSION,
			     .greeter_session = {
				     .attempt = greeter->attempt,
				     .session_id = entry->id,
				     .in_use = entry->state == MWS_SESSION_ACTIVE,
				     .windows = entry->windows,
				     .age_s = MWS_CLAMP(now_s - entry->started_s, 0, UINT32_MAX),
				     .command = mws_text(entry->command),
				     .programs = mws_text(entry->programs),
			     } });
	tell(greeter,
	     &(struct mws_msg){
		     .type = MWS_GREETER_ACCEPTED,
		     .greeter_accepted = { greeter->attempt, mws_text(greeter->user), problem } });
}

static void handle_prompt(void *data, const struct mws_msg_auth_prompt *prompt)
{
	struct greeter *greeter = data;
	tell(greeter,
	     &(struct mws_msg){
		     .type = MWS_GREETER_PROMPT,
		     .greeter_prompt = { greeter->attempt, prompt->style, prompt->text } });
}

static void handle_accepted(void *data, const char *user)
{
	struct greeter *greeter = data;
	const struct visit *visit = greeter->terms.visit;
	snprintf(greeter->user, sizeof(greeter->user), "%s", user);
	mws_log(MWS_LOG_INFO, "accepted %s: user %s, device %s, by " MWS_MECHANISM_GREETER,
		visit->origin, greeter->user, visit->device);
	offer_choices(greeter, mws_text(NULL));
}

/* The same words for a wrong password, a wrong code, an unknown user and a locked account. */
static void handle_refused(void *data, bool unknown_device, const char *why)
{
	deny(data, true, "Wrong user name, password or code. Try again.", why);
}

static const struct check_listener check_listener = { .prompt = handle_prompt,
						      .accepted = handle_accepted,
						      .refused = handle_refused };

static bool handle_begin(struct greeter *greeter, const struct mws_msg *msg,
			 struct mws_fault *fault)
{
	const struct mws_msg_greeter_begin *begin = &msg->greeter_begin;
	if (!greeter->terms.passwords)
		return mws_fatal(fault, MWS_ERROR_POLICY, "passwords are not accepted here");
	greeter->terms.proved = false;
	greeter->attempt = begin->attempt;
	snprintf(greeter->user, sizeof(greeter->user), "%.*s", MWS_TEXT_ARGS(begin->user));
	enter_stage(greeter, STAGE_IDLE);
	if (!begin->user.size)
		return true;
	struct mws_error error;
	greeter->check = check_create(greeter->terms.checks, greeter->terms.claimant,
				      &check_listener, greeter, &error);
	if (!greeter->check) {
		deny(greeter, true, "Passwords cannot be checked just now.", error.text);
		return true;
	}
	enter_stage(greeter, STAGE_CHECKING);
	check_password(greeter->check, begin->user, begin->password);
	return true;
}

static bool handle_reply(struct greeter *greeter, const struct mws_msg *msg,
			 struct mws_fault *fault)
{
	return check_reply(greeter->check, msg->auth_reply.answer) ||
		mws_fatal(fault, MWS_ERROR_PROTOCOL, "an answer was not asked for");
}

/* The link must hear of a move, or of the end, before it finds the compositor gone. */
static void finish(struct greeter *greeter, const struct mws_fault *fault)
{
	mws_channel_flush(peer_get_channel(greeter->terms.visit->link));
	greeter->terms.done(greeter->terms.data, fault);
}

static bool handle_choice(struct greeter *greeter, const struct mws_msg *msg,
			  struct mws_fault *fault)
{
	const struct mws_msg_greeter_choice *choice = &msg->greeter_choice;
	struct visit *visit = greeter->terms.visit;
	char command[MWS_GREETER_MAX_COMMAND + 1];
	snprintf(command, sizeof(command), "%.*s", MWS_TEXT_ARGS(choice->command));
	snprintf(visit->user, sizeof(visit->user), "%s", greeter->user);
	struct mws_error error;
	if (choice->session_id ? visit_resume(visit, choice->session_id, mws_text(NULL), &error)
			       : visit_start(visit, command, &error)) {
		peer_send(visit->link,
			  &(struct mws_msg){ .type = MWS_GREETER_USER,
					     .greeter_user = { mws_text(visit->user) } });
		finish(greeter, NULL);
		return true;
	}
	*visit->user = '\0';
	mws_fail(&error, "That could not be opened: %s.", error.text);
	offer_choices(greeter, as_text(&error));
	return true;
}

static bool handle_leave(struct greeter *greeter, const struct mws_msg *msg,
			 struct mws_fault *fault)
{
	struct visit *visit = greeter->terms.visit;
	peer_send(visit->link,
		  &(struct mws_msg){ .type = MWS_SESSION_ENDED,
				     .session_ended = { visit->session_id } });
	finish(greeter, NULL);
	return true;
}

/* All that mwsd will do for mwsdm. A handler that succeeds may have destroyed the greeter. */
static const struct request {
	uint16_t type;
	enum stage stages;
	bool (*handle)(struct greeter *greeter, const struct mws_msg *msg, struct mws_fault *fault);
} requests[] = {
	{ MWS_GREETER_BEGIN, STAGE_ANY, handle_begin },
	{ MWS_AUTH_REPLY, STAGE_CHECKING, handle_reply },
	{ MWS_GREETER_CHOICE, STAGE_PROVED, handle_choice },
	{ MWS_SESSION_END, STAGE_ANY, handle_leave },
};

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct greeter *greeter = data;
	if (++greeter->requests > MAX_REQUESTS) {
		mws_fatal(fault, MWS_ERROR_POLICY, "too many tries at one greeter; connect again");
		finish(greeter, fault);
		return true;
	}
	for (const struct request *r = requests; r < requests + MWS_LENGTH(requests); r++)
		if (r->type == msg->type && r->stages & greeter->stage)
			return r->handle(greeter, msg, fault);
	/* Not fatal: it may have crossed the news that time was up. */
	return mws_refuse(fault, MWS_ERROR_SESSION, "%s is not valid now", mws_msg_name(msg->type));
}

static void handle_closed(void *data)
{
	struct mws_fault fault = { 0 };
	mws_fatal(&fault, MWS_ERROR_RESOURCE, "the greeter has failed; see mwsd's log");
	finish(data, &fault);
}

static const struct peer_listener program_listener = { handle_message, handle_closed };

static int handle_timeout(void *data)
{
	struct greeter *greeter = data;
	if (is_hurried(greeter)) {
		deny(greeter, false, "That took a while, so please log in again.",
		     "nothing was chosen in time (LoginGraceTime)");
		return 0;
	}
	struct mws_fault fault = { 0 };
	mws_fatal(&fault, MWS_ERROR_POLICY, "the greeter was idle for %d seconds (GreeterIdleTime)",
		  greeter->terms.checks->settings->greeter_idle_s);
	finish(greeter, &fault);
	return 0;
}

static bool has_room(const struct greeter_terms *terms, struct mws_error *error)
{
	int count = 0, own = 0, limit = terms->checks->settings->max_greeters;
	const struct greeter *other;
	wl_list_for_each(other, terms->greeters, link) {
		count++;
		own += strcmp(other->terms.visit->device, terms->visit->device) == 0;
	}
	if (own >= MAX_PER_DEVICE)
		return mws_fail(error, "this device has %d greeters open; close one", own);
	return count < limit ||
		mws_fail(
			error,
			"the limit of %d greeters (MaxGreeters) is reached; name a command, or use "
			"--resume",
			limit);
}

static const char *get_folders(const struct settings *settings)
{
	const char *folders =
		settings->greeter_folders ? settings->greeter_folders : getenv("XDG_DATA_DIRS");
	return folders && *folders ? folders : "/usr/local/share:/usr/share";
}

struct greeter *greeter_create(const struct greeter_terms *terms, struct mws_error *error)
{
	if (!has_room(terms, error))
		return NULL;
	struct greeter *greeter = calloc(1, sizeof(*greeter));
	struct wl_event_loop *loop = terms->checks->loop;
	if (!greeter ||
	    !(greeter->timer = wl_event_loop_add_timer(loop, handle_timeout, greeter))) {
		free(greeter);
		mws_fail(error, "out of memory, or too many open files");
		return NULL;
	}
	greeter->terms = *terms;
	wl_list_insert(terms->greeters, &greeter->link);
	if (!booth_init(&greeter->booth, loop, get_folders(terms->checks->settings),
			&program_listener, greeter, error) ||
	    !visit_begin_at_greeter(terms->visit, greeter->booth.compositor, error)) {
		greeter_destroy(greeter);
		return NULL;
	}
	snprintf(greeter->user, sizeof(greeter->user), "%s", terms->user);
	tell(greeter,
	     &(struct mws_msg){ .type = MWS_GREETER_HELLO,
				.greeter_hello = { terms->passwords, mws_text(terms->user) } });
	if (terms->proved)
		offer_choices(greeter, mws_text(NULL));
	else
		enter_stage(greeter, STAGE_IDLE);
	return greeter;
}

void greeter_destroy(struct greeter *greeter)
{
	if (!greeter)
		return;
	check_destroy(greeter->check);
	booth_finish(&greeter->booth);
	wl_event_source_remove(greeter->timer);
	wl_list_remove(&greeter->link);
	free(greeter);
}
