#include "compositor/session/desk.h"

#include "compositor/desk/names.h"
#include "compositor/ipc/helper.h"
#include "compositor/session/desk_files.h"
#include "compositor/session/hook.h"
#include <signal.h>
#include <sys/wait.h>

enum {
	MAX_STARTS = 10,
};

static void set_icon_count(struct desk *desk, int count)
{
	if (desk->icon_count == count)
		return;
	desk->icon_count = count;
	wl_signal_emit_mutable(&desk->events.change, NULL);
}

static void tell_terminal(struct desk *desk, const struct mws_msg *msg)
{
	uint32_t needed = msg->type == MWS_OPEN_LINK ? MWS_CAP_LINKS : MWS_CAP_DESK;
	if (desk->capabilities & needed)
		peer_send(desk->terminal, msg);
}

static bool handle_helper_message(void *data, const struct mws_msg *msg, struct mws_fault *fault)
{
	struct desk *desk = data;
	if (msg->type == MWS_DESK_STATUS) {
		desk_files_hold_calls(false);
		set_icon_count(desk, msg->desk_status.icons);
	} else if (msg->type != MWS_ERROR) {
		tell_terminal(desk, msg);
	}
	return true;
}

static void introduce_terminal(struct desk *desk)
{
	if (!desk->helper)
		return;
	peer_send(desk->helper,
		  &(struct mws_msg){ .type = MWS_DESK_TERMINAL,
				     .desk_terminal = { desk->capabilities } });
	if (desk->state.type)
		peer_send(desk->helper, &desk->state);
}

static void start(struct desk *desk);

static void handle_helper_closed(void *data)
{
	struct desk *desk = data;
	peer_destroy(desk->helper);
	desk->helper = NULL;
	kill(desk->pid, SIGKILL);
	waitpid(desk->pid, NULL, 0);
	desk_files_hold_calls(false);
	for (int slot = 0; slot < MWS_MAX_TRAY_ICONS; slot++)
		tell_terminal(desk,
			      &(struct mws_msg){ .type = MWS_TRAY_REMOVE,
						 .stream = DESK_TRAY_STREAM,
						 .tray_remove = { slot } });
	/* Programs put their icons back once it runs again, so those still count. */
	start(desk);
	if (!desk->helper)
		set_icon_count(desk, 0);
}

static void start(struct desk *desk)
{
	static const struct peer_listener listener = { handle_helper_message,
						       handle_helper_closed };
	if (desk->helper || desk->starts > MAX_STARTS)
		return;
	struct mws_error error = { "mws-desk keeps failing" };
	if (desk->starts++ < MAX_STARTS)
		desk->helper = helper_start(desk->loop, (char *[]){ "mws-desk", NULL }, &listener,
					    desk, &desk->pid, &error);
	if (!desk->helper)
		mws_log(MWS_LOG_ERROR, "%s; going on without notifications and tray", error.text);
	desk_files_hold_calls(desk->helper);
	introduce_terminal(desk);
}

static void handle_bus_start(struct wl_listener *listener, void *data)
{
	struct desk *desk = wl_container_of(listener, desk, bus_start);
	desk_files_choose_portals();
	start(desk);
}

void desk_attach(struct desk *desk, struct peer *terminal, uint32_t capabilities)
{
	desk->terminal = terminal;
	desk->capabilities = capabilities;
	desk->state.type = 0;
	introduce_terminal(desk);
}

bool desk_handle(struct desk *desk, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (!(desk->capabilities & MWS_CAP_DESK))
		return mws_msg_unsupported(msg, fault);
	if (desk->helper &&
	    mws_channel_backlog(peer_get_channel(desk->helper)) > HELPER_MAX_BACKLOG / 2)
		return mws_refuse(fault, MWS_ERROR_RESOURCE, "too many desktop events at once");
	if (msg->type == MWS_DESK_STATE)
		desk->state = *msg;
	if (desk->helper)
		peer_send(desk->helper, msg);
	return true;
}

void desk_init(struct desk *desk, struct wl_event_loop *loop)
{
	*desk = (struct desk){ .loop = loop };
	wl_signal_init(&desk->events.change);
	wl_list_init(&desk->bus_start.link);
}

void desk_serve(struct desk *desk, struct bus *bus)
{
	desk_files_export();
	hook(&bus->events.start, &desk->bus_start, handle_bus_start);
}

void desk_finish(struct desk *desk)
{
	unhook(&desk->bus_start);
	peer_destroy(desk->helper);
	desk->helper = NULL;
}
