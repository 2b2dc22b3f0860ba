#include "compositor/daemon/knock.h"

#include "compositor/daemon/visit.h"
#include "protocol/util/clock.h"
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* Far longer than a session takes to answer, so that the time tells nothing of whether one did. */
#define REFUSAL_US (500 * MWS_MS)

struct knock {
	struct knock_terms terms;
	struct attempt attempt;
	int64_t asked_us; /* 0 while it waits for its turn */
	int fd;
	struct wl_event_source *timer, *answer;
};

static void wait_for(struct knock *knock, int64_t wait_us)
{
	wl_event_source_timer_update(knock->timer, (int)(MWS_MAX(wait_us, 0) / MWS_MS + 1));
}

static void refuse(struct knock *knock)
{
	wait_for(knock, knock->asked_us + REFUSAL_US - mws_now_us());
}

static int handle_answer(int fd, uint32_t mask, void *data)
{
	struct knock *knock = data;
	wl_event_source_remove(knock->answer);
	knock->answer = NULL;
	int waiting = 0;
	if (ioctl(knock->fd, FIONREAD, &waiting) < 0 || !waiting) {
		refuse(knock);
		return 0;
	}
	throttle_forgive(&knock->terms.checks->throttle, &knock->attempt, mws_now_us());
	int session = knock->fd;
	knock->fd = -1;
	knock->terms.done(knock->terms.data, &knock->terms, session);
	return 0;
}

static void ask_session(struct knock *knock)
{
	const struct knock_terms *terms = &knock->terms;
	knock->asked_us = mws_now_us();
	int folder = roster_open(roster_get_own_kind(), terms->pass.uid);
	int monitor = folder < 0 ? -1 : roster_connect(folder, terms->pass.session_id);
	if (folder >= 0)
		close(folder);
	struct mws_msg msg = { .type = MWS_GUEST_KNOCK, .guest_knock = terms->request };
	msg.guest_knock.secret =
		(struct mws_bytes){ terms->pass.secret, sizeof(terms->pass.secret) };
	msg.guest_knock.address = mws_text(terms->claimant->address);
	msg.guest_knock.device = mws_text(terms->claimant->device.text);
	knock->fd = monitor < 0 ? -1 : visit_call_monitor(monitor, &msg);
	if (knock->fd >= 0)
		knock->answer = wl_event_loop_add_fd(terms->checks->loop, knock->fd,
						     WL_EVENT_READABLE, handle_answer, knock);
	if (!knock->answer)
		refuse(knock);
}

static int handle_timer(void *data)
{
	struct knock *knock = data;
	if (knock->asked_us) {
		knock->terms.done(knock->terms.data, &knock->terms, -1);
		return 0;
	}
	int64_t wait_us =
		throttle_admit(&knock->terms.checks->throttle, &knock->attempt, mws_now_us());
	if (wait_us)
		wait_for(knock, wait_us);
	else
		ask_session(knock);
	return 0;
}

struct knock *knock_create(const struct knock_terms *terms)
{
	struct knock *knock = malloc(sizeof(*knock));
	if (!knock)
		return NULL;
	*knock = (struct knock){
		.terms = *terms,
		.fd = -1,
		.timer = wl_event_loop_add_timer(terms->checks->loop, handle_timer, knock),
	};
	if (!knock->timer) {
		knock_destroy(knock);
		return NULL;
	}
	/* The session stands for the account, under a name that no user can have. */
	uint32_t account[] = { 0, terms->pass.uid, terms->pass.session_id };
	attempt_init(&knock->attempt, terms->claimant->address, terms->claimant->device.text,
		     (struct mws_bytes){ (const uint8_t *)account, sizeof(account) }, mws_now_us());
	wait_for(knock, 0);
	return knock;
}

void knock_destroy(struct knock *knock)
{
	if (!knock)
		return;
	if (knock->answer)
		wl_event_source_remove(knock->answer);
	if (knock->timer)
		wl_event_source_remove(knock->timer);
	if (knock->fd >= 0)
		close(knock->fd);
	explicit_bzero(&knock->terms.pass, sizeof(knock->terms.pass));
	free(knock);
}
