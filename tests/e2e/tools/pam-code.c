/* A PAM module that asks, in plain sight, for the code that is its argument. */
#include <security/pam_ext.h>
#include <security/pam_modules.h>
#include <stdlib.h>
#include <string.h>

int pam_sm_authenticate(pam_handle_t *pam, int flags, int argc, const char **argv)
{
	char *code = NULL;
	int result = pam_prompt(pam, PAM_PROMPT_ECHO_ON, &code, "Code:\033[2J ");
	if (result == PAM_SUCCESS && strcmp(code, argv[0]) != 0)
		result = PAM_AUTH_ERR;
	free(code);
	return result;
}

int pam_sm_setcred(pam_handle_t *pam, int flags, int argc, const char **argv)
{
	return PAM_SUCCESS;
}
