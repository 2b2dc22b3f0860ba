/* A virtual gamepad with the controls and the numbers of an Xbox 360's, which every game knows. */
#pragma once

#include "protocol/wire/message.h"
#include <sys/types.h>

#define UINPUT_EFFECT_COUNT 16

/* Returns its descriptor, or -1. Closing that unplugs it. */
int uinput_create_gamepad(uid_t user, struct mws_error *error);
void uinput_set_state(int fd, const struct mws_msg_gamepad *state);
