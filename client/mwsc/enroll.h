/* mwsc --enroll: a device and a host learn each other's keys, through ssh. */
#pragma once

#include "client/lib/target.h"
#include "protocol/util/log.h"

/* The target's tunnel leads to mwsd --enroll. line is the device's, for authorized_devices. */
bool enroll_run(const struct mws_target *target, const char *line, struct mws_error *error);
