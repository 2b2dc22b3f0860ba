/* mwsc --portal: one turn after another at a workstation's greeter, for whoever sits down. */
#pragma once

#include "client/portal/plan.h"
#include "client/portal/screen.h"

/* Returns when the screen has closed. */
void portal_run(const struct plan *plan, struct screen *screen);
