#include "compositor/auth/stack.h"

#include "compositor/ipc/pam.h"
#include "protocol/util/secrets.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
	MAX_PROMPTS = 32,
	MAX_NOTICES = 8,
};

struct conversation {
	const struct stack_request *request;
	const char *password; /* until it is used */
	unsigned prompts;
	/*
	 * "The account is locked" must not reach a stranger, so notices wait for the next prompt,
	 * or for success.
	 */
	char notices[MAX_NOTICES][MWS_MAX_PROMPT_SIZE];
	size_t notice_count;
};

static void release_notices(struct conversation *talk)
{
	for (size_t i = 0; i < talk->notice_count; i++)
		talk->request->ask(talk->request->data, MWS_PROMPT_NOTICE, talk->notices[i]);
	talk->notice_count = 0;
}

static char *answer(struct conversation *talk, const struct pam_message *message)
{
	bool secret = message->msg_style == PAM_PROMPT_ECHO_OFF;
	char *text = NULL;
	if (secret && talk->password) {
		text = strdup(talk->password);
		talk->password = NULL;
	} else if (++talk->prompts <= MAX_PROMPTS) {
		release_notices(talk);
		text = talk->request->ask(talk->request->data,
					  secret ? MWS_PROMPT_SECRET : MWS_PROMPT_VISIBLE,
					  message->msg);
	}
	/* Of the same length, since hashing takes longer the longer it is. */
	if (text && talk->request->decoy)
		memset(text, '\b', strlen(text));
	return text;
}

static int converse(int count, const struct pam_message **messages, struct pam_response **responses,
		    void *data)
{
	struct conversation *talk = data;
	struct pam_response *answers = calloc(count, sizeof(*answers));
	bool good = answers;
	for (int i = 0; good && i < count; i++) {
		int style = messages[i]->msg_style;
		if (style == PAM_PROMPT_ECHO_OFF || style == PAM_PROMPT_ECHO_ON)
			good = (answers[i].resp = answer(talk, messages[i]));
		else if (style != PAM_TEXT_INFO && style != PAM_ERROR_MSG)
			good = false;
		else if (talk->notice_count < MAX_NOTICES)
			snprintf(talk->notices[talk->notice_count++], MWS_MAX_PROMPT_SIZE, "%s",
				 messages[i]->msg);
	}
	if (good) {
		*responses = answers;
		return PAM_SUCCESS;
	}
	for (int i = 0; answers && i < count; i++)
		mws_secret_text_free(answers[i].resp);
	free(answers);
	return PAM_CONV_ERR;
}

/* PAM would wait after only some refusals. They are all made equally slow elsewhere. */
static void skip_delay(int result, unsigned delay_us, void *data)
{
}

static int run_stages(pam_handle_t *pam, struct conversation *talk, const char **stage)
{
	int result = PAM_SUCCESS;
	*stage = "authentication";
	if (talk->password)
		result = pam_authenticate(pam, PAM_DISALLOW_NULL_AUTHTOK);
	talk->password = NULL;
	if (result != PAM_SUCCESS || talk->request->decoy)
		return result == PAM_SUCCESS ? PAM_AUTH_ERR : result;
	*stage = "account";
	result = pam_acct_mgmt(pam, 0);
	if (result != PAM_NEW_AUTHTOK_REQD)
		return result;
	*stage = "password";
	result = pam_chauthtok(pam, PAM_CHANGE_EXPIRED_AUTHTOK);
	release_notices(talk);
	return result;
}

static bool is_still_for(pam_handle_t *pam, const char *user)
{
	const void *name = NULL;
	return pam_get_item(pam, PAM_USER, &name) == PAM_SUCCESS && name && strcmp(name, user) == 0;
}

bool stack_run(const struct stack_request *request, struct mws_error *refusal)
{
	struct conversation talk = { .request = request, .password = request->password };
	pam_handle_t *pam = pam_begin(request->user, request->address,
				      &(struct pam_conv){ converse, &talk }, refusal);
	if (!pam)
		return false;
	pam_set_item(pam, PAM_FAIL_DELAY, (const void *)skip_delay);
	const char *stage;
	int result = run_stages(pam, &talk, &stage);
	bool passed = result == PAM_SUCCESS && is_still_for(pam, request->user);
	if (passed)
		release_notices(&talk);
	else
		mws_fail(refusal, "PAM's %s stage: %s", stage,
			 result == PAM_SUCCESS ? "a module changed the user"
					       : pam_strerror(pam, result));
	pam_end(pam, result);
	return passed;
}
