/* A user's own lists of devices and keys, read with that user's rights. */
#pragma once

#include "protocol/trust/authorized.h"
#include "protocol/wire/message.h"
#include <pwd.h>

bool lists_admit_device(const struct mws_msg_check_begin *rules, const struct passwd *account,
			struct mws_error *refusal);
/* needed_flags gets the MWS_SSH_FLAG bits that its line demands of a signature. */
bool lists_admit_key(const struct mws_msg_check_begin *rules, const struct passwd *account,
		     struct mws_bytes key, uint8_t *needed_flags, struct mws_error *refusal);
