/* One question to the user, on the terminal or through SSH_ASKPASS, without blocking the loop. */
#pragma once

#include "protocol/util/log.h"

struct prompt;

/*
 * Sets SSH_ASKPASS, for us and for ssh, if there is a desktop and the user has not. With preferred,
 * it is used even if there is a terminal: one that came from a launcher may be out of sight.
 */
void prompt_provide_askpass(bool preferred);

/* Null if there is no way to ask. */
struct prompt *prompt_create(const char *question, bool secret, struct mws_error *error);
/* Puts the terminal back as it was, and wipes the answer. */
void prompt_destroy(struct prompt *prompt);

/* Call read when the descriptor is readable. It is -1 for a null prompt. */
int prompt_get_fd(const struct prompt *prompt);
/* True once the user has answered, or declined to: then the answer is null. */
bool prompt_read(struct prompt *prompt, const char **answer);
