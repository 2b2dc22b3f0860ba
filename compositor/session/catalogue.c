#include "compositor/session/catalogue.h"

#include "compositor/ipc/helper.h"
#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>

void catalogue_stop(struct catalogue *catalogue)
{
	if (!catalogue->helper)
		return;
	peer_destroy(catalogue->helper);
	catalogue->helper = NULL;
	kill(catalogue->pid, SIGKILL);
	waitpid(catalogue->pid, NULL, 0);
}

static bool handle_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct catalogue *catalogue = data;
	if (msg->type != MWS_APP_ENTRY && msg->type != MWS_APP_ICON && msg->type != MWS_APPS_END)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "that is no part of the list");
	peer_send(catalogue->terminal, msg);
	if (msg->type == MWS_APPS_END)
		catalogue_stop(catalogue);
	return true;
}

static void handle_closed(void *data)
{
	struct catalogue *catalogue = data;
	peer_send(
		catalogue->terminal,
		&(struct mws_msg){ .type = MWS_APPS_END,
				   .apps_end = { mws_text("mws-apps died before it was done") } });
	catalogue_stop(catalogue);
}

bool catalogue_start(struct catalogue *catalogue, struct wl_event_loop *loop, struct peer *terminal,
		     const struct mws_msg_apps_request *request, struct mws_fault *fault)
{
	static const struct peer_listener listener = { handle_message, handle_closed };
	if (catalogue->helper)
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "the list is on its way already");
	char language[UINT8_MAX + 1];
	snprintf(language, sizeof(language), "%.*s", MWS_TEXT_ARGS(request->language));
	char *argv[] = { "mws-apps", request->with_icons ? "icons" : "names", language, NULL };
	struct mws_error error;
	catalogue->terminal = terminal;
	catalogue->helper = helper_start(loop, argv, &listener, catalogue, &catalogue->pid, &error);
	return catalogue->helper || mws_refuse(fault, MWS_ERROR_RESOURCE, "%s", error.text);
}
