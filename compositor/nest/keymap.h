/*
 * Nested compositors ignore their host's keymap, and compile their own from xkb's files. So this
 * writes files by which any layout that they ask for comes out as the terminal's.
 */
#pragma once

#include "protocol/util/log.h"

/*
 * Fills folder, for XKB_CONFIG_EXTRA_PATH, from a keymap as xkbcommon prints it. For a compositor
 * that cannot be told the active layout, that one comes first, and no key leaves it. For any other,
 * layout is -1.
 */
bool keymap_write(const char *folder, const char *keymap, int layout, struct mws_error *error);
