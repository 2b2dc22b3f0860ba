#include "compositor/ipc/pam.h"

#include <stddef.h>

#define SERVICE "mws"

pam_handle_t *pam_begin(const char *user, const char *address, const struct pam_conv *conversation,
			struct mws_error *error)
{
	pam_handle_t *pam = NULL;
	int result = pam_start(SERVICE, user, conversation, &pam);
	if (result == PAM_SUCCESS)
		result = pam_set_item(pam, PAM_RHOST, address);
	else
		pam = NULL; /* it is undefined */
	/* Modules such as pam_time fail without a terminal's name. */
	if (result == PAM_SUCCESS)
		result = pam_set_item(pam, PAM_TTY, SERVICE);
	if (result == PAM_SUCCESS)
		return pam;
	mws_fail(error, "cannot start PAM: %s; see /etc/pam.d/" SERVICE, pam_strerror(pam, result));
	if (pam)
		pam_end(pam, result);
	return NULL;
}
