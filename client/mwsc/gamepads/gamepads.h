/*
 * Joins this machine's gamepads to the session. mwsc-gamepads reads them, in a process of its own:
 * SDL is slow to start, and must be polled. It starts only once there is a device that it may open.
 */
#pragma once

#include "protocol/wire/message.h"
#include <poll.h>

/* The words of the Gamepads option. */
enum gamepads_policy {
	GAMEPADS_AUTO, /* each is plugged in when it is first used */
	GAMEPADS_YES,
	GAMEPADS_NO,
};

struct gamepads;

struct gamepads *gamepads_create(enum gamepads_policy policy,
				 void (*send)(void *data, const struct mws_msg *msg), void *data);
void gamepads_destroy(struct gamepads *gamepads);

/* For each attachment, whose session starts with none. capabilities are those of both ends. */
void gamepads_attach(struct gamepads *gamepads, uint32_t seat_id, uint32_t capabilities);
void gamepads_rumble(struct gamepads *gamepads, const struct mws_msg *msg);

/* Around each wait. They are the session's only while one of its windows has the keyboard. */
struct pollfd gamepads_prepare(struct gamepads *gamepads, bool focused);
void gamepads_dispatch(struct gamepads *gamepads, const struct pollfd *fd);
