/* Those who come about guests: mwsd with MWS_GUEST_KNOCK, and mwsctl with MWS_SHARE_CALL. */
#pragma once

#include "compositor/session/guests/guests.h"

bool calls_are_for_guests(uint16_t type);
/* Owns fd, the socket that came with msg, which is -1 if it was lost. */
void calls_take(struct guests *guests, const struct mws_msg *msg, int fd);
void calls_end(struct guests *guests);
