/* MWS_SOCKET: where the programs that use libmws reach their session. */
#pragma once

#include "compositor/session/native/native.h"

struct programs;

/* Listens in runtime_dir, and sets MWS_SOCKET. */
struct programs *programs_create(struct natives *natives, const char *runtime_dir,
				 struct mws_error *error);
void programs_destroy(struct programs *programs);
