/*
 * A terminal's connection to a workstation: it connects, checks the host, logs in, and then passes
 * checked messages. It has no loop, and no call blocks.
 */
#pragma once

#include "client/lib/dialer.h"
#include "client/lib/target.h"
#include "protocol/wire/session_entry.h"

#define MWS_CLIENT_FD_COUNT (MWS_DIALER_FD_COUNT + 1)

struct mws_client;

/* Any of these may come from prepare as well as from dispatch. They may send, but not destroy. */
struct mws_client_listener {
	/* Put this to the user, and later call mws_client_answer. The text is safe to show. */
	void (*ask)(void *data, const char *question, bool secret);
	void (*ready)(void *data, const struct mws_msg_session_info *session);
	/*
	 * Whatever comes after that, but for fatal errors. To refuse msg, fill in fault and return
	 * false: it is answered with MWS_ERROR.
	 */
	bool (*message)(void *data, const struct mws_msg *msg, struct mws_fault *fault);
	/* Nothing follows. */
	void (*ended)(void *data, const struct mws_error *why);
};

/* target and device are borrowed. */
struct mws_client *mws_client_create(const struct mws_target *target,
				     const struct mws_identity *device,
				     const struct mws_client_listener *listener, void *data,
				     struct mws_error *error);
/* Closes the association at once; the session goes into its grace period. */
void mws_client_destroy(struct mws_client *client);

/* Around each wait: prepare sends what is queued, fills in what to poll, and returns a deadline. */
int64_t mws_client_prepare(struct mws_client *client, struct pollfd fds[MWS_CLIENT_FD_COUNT]);
void mws_client_dispatch(struct mws_client *client, const struct pollfd fds[MWS_CLIENT_FD_COUNT]);

/* Null if the user gave none. */
void mws_client_answer(struct mws_client *client, const char *answer);
/* Once ready. After the end, it does nothing. */
void mws_client_send(struct mws_client *client, const struct mws_msg *msg);
/* Once ready: those that both ends have. */
uint32_t mws_client_get_capabilities(const struct mws_client *client);
const struct mws_msg_audio_caps *mws_client_get_audio_caps(const struct mws_client *client);
struct mws_assoc_stats mws_client_get_stats(const struct mws_client *client);
/* Once ready: the user's sessions as they were at login, newest first. */
const struct mws_session_entry *mws_client_get_offer(const struct mws_client *client,
						     size_t *count);
/* Once ended: whether the cause was a lost link or a silent host, so that a retry may help. */
bool mws_client_was_cut_off(const struct mws_client *client);

/* The device's line for authorized_devices. */
void mws_device_format_line(const struct mws_identity *device, char *line, size_t capacity);
