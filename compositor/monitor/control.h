/* A monitor's place in its user's roster: its record, and the socket for mwsd and mwsctl. */
#pragma once

#include "compositor/ipc/peer.h"
#include "compositor/ipc/roster.h"

struct control;

/* As peer_listener.message. trusted says that the caller has mwsd's account. */
typedef bool (*control_handler)(void *data, struct peer *caller, bool trusted,
				const struct mws_msg *msg, struct mws_fault *fault);

struct control *control_create(struct wl_event_loop *loop, const char *user,
			       const struct roster_record *record, control_handler handler,
			       void *data, struct mws_error *error);
/* Closes the callers' connections, which tells them that nothing of the session is left. */
void control_destroy(struct control *control);

/* These do nothing to a null control, or to one that has withdrawn. record must outlast it. */
void control_publish(struct control *control, const struct roster_record *record);
void control_record_death(struct control *control, const char *cause);
void control_withdraw(struct control *control);
