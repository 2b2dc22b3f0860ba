/* An invitation as people pass it on, and as the credential of mechanism GUEST. */
#pragma once

#include "protocol/trust/fingerprint.h"
#include "protocol/util/log.h"
#include <mws_protocol.h>

/* The part that a guest presents. */
struct mws_pass {
	uint32_t uid, session_id;
	uint8_t secret[MWS_INVITATION_SECRET_SIZE];
};

#define MWS_PASS_SIZE (8 + MWS_INVITATION_SECRET_SIZE)

struct mws_invitation {
	struct mws_pass pass;
	uint16_t port;
	struct mws_fingerprint host;
};

struct mws_invitation_text {
	char text[sizeof("mws1_") + 80];
};

/* False if host is no fingerprint. */
bool mws_invitation_format(const struct mws_invitation *invitation,
			   struct mws_invitation_text *text);
/* White space is skipped, since mail and chat fold long words. The error never quotes text. */
bool mws_invitation_parse(struct mws_invitation *invitation, const char *text,
			  struct mws_error *error);

/* name is what the guest calls itself, and is cut to MWS_MAX_GUEST_NAME bytes. */
void mws_guest_credential_write(const struct mws_pass *pass, const char *name,
				struct mws_writer *writer);
/* name comes out safe to show, and is not empty. */
bool mws_guest_credential_parse(struct mws_bytes credential, struct mws_pass *pass,
				char name[MWS_MAX_GUEST_NAME + 1]);
