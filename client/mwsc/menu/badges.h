/*
 * Ties a host's windows to their entries in the user's menu. A task bar finds a window's name and
 * icon by its application id, or else shows the icon that the window carries.
 */
#pragma once

#include "client/mwsc/display/display.h"

struct badges;

/* host is borrowed. Null if it cannot have entries. */
struct badges *badges_create(const char *host);
void badges_destroy(struct badges *badges);

/* In place of display_handle. badges may be null. */
bool badges_pass(struct badges *badges, struct display *display, const struct mws_msg *msg,
		 struct mws_fault *fault);
