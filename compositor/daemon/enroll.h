/* mwsd --enroll: the host's half of mwsc --enroll. */
#pragma once

#include "protocol/trust/fingerprint.h"
#include "protocol/util/log.h"

/*
 * Adds the device's line on standard input to the caller's authorized_devices, and writes a
 * greeting with the key of the mwsd that the device will meet at port. own_key is the caller's own
 * mwsd's.
 */
bool enroll_run(const struct mws_fingerprint *own_key, uint16_t port, struct mws_error *error);
