/* A user's own lists of devices and keys, read with that user's rights. */
#pragma once

#include "protocol/trust/authorized.h"
#include "protocol/util/paths.h"
#include "protocol/wire/message.h"
#include <pwd.h>

bool lists_admit_device(const struct mws_msg_check_begin *rules, const struct passwd *account,
			struct mws_error *refusal);
/* needed_flags gets the MWS_SSH_FLAG bits that its line demands of a signature. */
bool lists_admit_key(const struct mws_msg_check_begin *rules, const struct passwd *account,
		     struct mws_bytes key, uint8_t *needed_flags, struct mws_error *refusal);

/* Where one of the caller's own lists is, and whether a login would read it. */
bool lists_find(struct mws_path *path, const char *name, bool strict, const struct passwd *account,
		struct mws_error *refusal);
