/* The desktops and programs on offer, from the standard session and desktop files. */
#pragma once

#include "compositor/greeter/choices.h"

#define OFFERS_MAX 2000

/*
 * Reads wayland-sessions/ and applications/ in each of folders, which ends in null. A file hides
 * those of its name in later folders. Returns an array for choices_init.
 */
GPtrArray *offers_read(const char *const *folders);
