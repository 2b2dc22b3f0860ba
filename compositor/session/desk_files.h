/* The files and variables by which the bus, the portal and programs find mws-desk and mws-open. */
#pragma once

#include <stdbool.h>

/* Call before any program starts. */
void desk_files_export(void);
/* Gives xdg-desktop-portal only back ends that work without a desktop of their own. */
void desk_files_choose_portals(void);
/* While set, the bus holds calls to mws-desk's names until it has taken them. */
void desk_files_hold_calls(bool hold);
/* Makes mws-open the browser and the mail program of the programs that start from now on. */
void desk_files_claim_links(void);
