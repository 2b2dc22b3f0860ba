/* All that is known of one session, on standard output. */
#pragma once

#include "compositor/ctl/find.h"

void status_print(const struct found *session);
/* One object, with no line end. */
void status_print_json(const struct found *session);
