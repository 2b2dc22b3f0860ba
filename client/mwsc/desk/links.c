#include "client/mwsc/desk/links.h"

#include "protocol/desk/link.h"
#include "protocol/util/subprocess.h"
#include <stdlib.h>
#include <sys/wait.h>

/* Twice what a session allows its programs. */
#define INTERVAL_US MWS_SECOND
#define MAX_BURST 20

/* An opener may become the browser, and run for days. */
static pid_t *find_place(struct links *links)
{
	pid_t *place = NULL;
	for (pid_t *pid = links->openers; pid < links->openers + LINKS_MAX_OPENERS; pid++) {
		if (*pid > 0 && waitpid(*pid, NULL, WNOHANG) != 0)
			*pid = 0;
		if (*pid <= 0)
			place = pid;
	}
	return place;
}

static void open_link(struct links *links, struct mws_bytes link)
{
	struct mws_error error = { "too many are being opened" };
	pid_t *place = find_place(links);
	char *text = mws_text_dup(link);
	if (place && text)
		*place = process_spawn(
			&(struct process_spec){ .program = "xdg-open",
						.argv = (char *[]){ "xdg-open", text, NULL },
						.fds = { -1, -1, -1, -1 },
						.new_session = true },
			&error);
	if ((!place || *place <= 0) && mws_log_has_room())
		mws_log(MWS_LOG_ERROR, "%s; the link was %.*s", error.text, MWS_TEXT_ARGS(link));
	free(text);
}

static void handle_answer(void *data, const struct mws_msg_notify *notify,
			  const struct mws_msg_notify_event *event)
{
	if (event->kind >= MWS_NOTIFY_CLICKED)
		open_link(data, notify->body);
}

bool links_handle(struct links *links, struct mws_bytes link, struct mws_fault *fault)
{
	struct mws_error error;
	if (links->policy == LINKS_NO)
		return mws_refuse(fault, MWS_ERROR_POLICY, "this terminal opens no links");
	if (!mws_link_check(link, &error))
		return mws_refuse(fault, MWS_ERROR_POLICY, "%s", error.text);
	if (!mws_rate_allows(&links->paid_until_us, INTERVAL_US, MAX_BURST, mws_now_us()))
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "too many links at once");
	if (links->policy == LINKS_YES) {
		open_link(links, link);
		return true;
	}
	struct mws_msg msg = { .type = MWS_NOTIFY,
			       .notify = { .id = ++links->last_id,
					   .urgency = 1,
					   .timeout_ms = -1,
					   .summary = mws_text("Open this link?"),
					   .body = link,
					   .clickable = true,
					   .buttons = mws_text("\1\4Open"),
					   .icon_name = mws_text("web-browser") } };
	return notifier_show(links->notifier, &msg,
			     &(struct notifier_question){ .answer = handle_answer, .data = links },
			     fault);
}

void links_init(struct links *links, struct notifier *notifier, enum links_policy policy)
{
	*links = (struct links){ .notifier = notifier, .policy = policy };
}
