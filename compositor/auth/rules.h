/* Which accounts the administrator lets in, however well their users are proved. */
#pragma once

#include "protocol/wire/message.h"
#include <pwd.h>

bool rules_admit(const struct mws_msg_check_begin *rules, const struct passwd *account,
		 enum mws_proof proof, struct mws_error *refusal);
