#include "compositor/daemon/announcer.h"

#include "compositor/ipc/helper.h"
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	return mws_msg_unsupported(msg, fault);
}

static void handle_closed(void *data)
{
	mws_log(MWS_LOG_ERROR, "mws-announce has exited; SIGHUP to mwsd starts another");
	announcer_finish(data);
}

static const struct peer_listener helper_listener = { handle_message, handle_closed };

void announcer_update(struct announcer *announcer, struct wl_event_loop *loop,
		      const struct settings *settings)
{
	char name[sizeof(announcer->name)] = "", port[8];
	if (settings->announce_name)
		snprintf(name, sizeof(name), "%s", settings->announce_name);
	else
		gethostname(name, sizeof(name) - 1);
	bool wanted = settings->announce && announcer->port;
	if (!wanted || strcmp(name, announcer->name) != 0)
		announcer_finish(announcer);
	if (!wanted || announcer->helper)
		return;

	memcpy(announcer->name, name, sizeof(name));
	snprintf(port, sizeof(port), "%u", announcer->port);
	struct mws_error error;
	pid_t pid;
	announcer->helper = helper_start(loop, (char *[]){ "mws-announce", name, port, NULL },
					 &helper_listener, announcer, &pid, &error);
	if (!announcer->helper)
		mws_log(MWS_LOG_ERROR, "cannot announce %s: %s", name, error.text);
}

void announcer_finish(struct announcer *announcer)
{
	peer_destroy(announcer->helper);
	announcer->helper = NULL;
}
