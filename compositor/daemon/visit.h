/* A link's stay after login: the session that it is attached to, and its moves to others. */
#pragma once

#include "compositor/daemon/sessions.h"
#include "compositor/ipc/peer.h"

/* It starts zeroed. The owner fills in the first group before visit_begin; all is borrowed. */
struct visit {
	struct sessions *sessions;
	struct peer *link;
	const char *origin, *address, *device;
	uint32_t capabilities; /* that both ends have */
	uint8_t encoding;
	uint8_t guest_policy; /* these three are for invitations */
	uint16_t port;
	const char *host_key;

	char user[256];
	uint32_t session_id, attachment;
	unsigned requests;
	struct peer *ending; /* the monitor of a session that it has asked to end */
	uint32_t ending_id;
};

/* Offers the user's sessions, attaches the link to a new one, and sends MWS_SESSION_INFO. */
bool visit_begin(struct visit *visit, const char *user, struct mws_error *error);
/* In its place: attaches the link to a greeter's compositor, as session 0 of no user. */
bool visit_begin_at_greeter(struct visit *visit, struct peer *compositor, struct mws_error *error);
/* Or: to the session that has taken it as a guest. Owns fd, the socket to that. */
void visit_begin_as_guest(struct visit *visit, uint32_t session_id, uint32_t seat_id, int fd);
void visit_finish(struct visit *visit);

/*
 * Both move the link to a session of visit->user, and send MWS_SESSION_RESUME_COMPLETE. To the
 * session that it leaves, the link is lost. After a failure it stays where it was.
 */
bool visit_start(struct visit *visit, const char *command, struct mws_error *error);
/* With an empty token it takes the session over from any terminal. */
bool visit_resume(struct visit *visit, uint32_t id, struct mws_bytes token,
		  struct mws_error *error);

/* Owns monitor_fd. Sends it msg with a socket, and returns the other end of that, or -1. */
int visit_call_monitor(int monitor_fd, const struct mws_msg *msg);

/* MWS_SESSION_RESUME_REQUEST or MWS_SESSION_END. */
bool visit_handle(struct visit *visit, const struct mws_msg *msg, struct mws_fault *fault);
