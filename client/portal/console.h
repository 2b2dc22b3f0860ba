/*
 * mwsc --console: one turn, for the user whom the display manager has let in. It never takes a
 * second, so the only way back to a session that has left this screen is to log in again.
 */
#pragma once

#include "client/portal/plan.h"
#include "client/portal/screen.h"

/* False if the session did not open, which the user has then been told. */
bool console_run(const struct plan *plan, struct screen *screen);
