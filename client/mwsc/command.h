/* The remote command: its standard input, output and error, and how it ended. */
#pragma once

#include "protocol/wire/message.h"
#include <poll.h>

#define COMMAND_FD_COUNT 5
/* A failure of mwsc's own, as with ssh. */
#define COMMAND_STATUS_FAILED 255

struct command;

/* Asks the session to run line; or if that is null, for its main command as it stands. */
struct command *command_create(const char *line,
			       void (*send)(void *data, const struct mws_msg *msg), void *data,
			       struct mws_error *error);
void command_destroy(struct command *command);
/* Call when attached to the same session again: each pipe carries on where it broke off. */
void command_resume(struct command *command);

/* Takes EXEC_RESULT, EXEC_DATA, EXEC_CREDIT and EXEC_ATTACHED. */
bool command_handle(struct command *command, const struct mws_msg *msg, struct mws_fault *fault);
/* No more will come: what has come is still written out. Returns whether that was all of it. */
bool command_cut_off(struct command *command);

/* Around each wait. */
void command_prepare(const struct command *command, struct pollfd fds[COMMAND_FD_COUNT]);
void command_dispatch(struct command *command, const struct pollfd fds[COMMAND_FD_COUNT]);

/* Whether both outputs have ended, and are written out. */
bool command_is_drained(const struct command *command);
/* Whether it was to be taken up, and the session has said nothing of it. */
bool command_is_unknown(const struct command *command);
/* What mwsc should exit with; -1 while the command has not ended. */
int command_get_status(const struct command *command);
