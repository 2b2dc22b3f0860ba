/* What a terminal asks for on the login node. Each reports to it, and returns an exit status. */
#pragma once

#include <stdint.h>

/* These two go on to join standard input and output to an mwsd in the job. */
int login_start(char *const *options);
int login_resume(uint32_t id);

int login_list(void);
int login_end(uint32_t id);
