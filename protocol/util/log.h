/* One line a call on standard error, as "program: text". Peers' text is safe to pass. */
#pragma once

#include "protocol/util/macros.h"
#include <stdarg.h>
#include <stdbool.h>

enum mws_log_level {
	MWS_LOG_ERROR,
	MWS_LOG_INFO,
	MWS_LOG_DEBUG,
};

/* program must outlive all logging. MWS_DEBUG=log raises the level to MWS_LOG_DEBUG. */
void mws_log_init(const char *program, enum mws_log_level level);

void mws_log(enum mws_log_level level, const char *format, ...) MWS_PRINTF(2, 3);
void mws_vlog(enum mws_log_level level, const char *format, va_list args) MWS_PRINTF(2, 0);

/* Whether a line can be logged without waiting, for a loop that a stuck reader must not hold up. */
bool mws_log_has_room(void);

/* Whether the comma-separated list in MWS_DEBUG names topic. */
bool mws_debug_enabled(const char *topic);

/* Why a call failed, in words for the user. */
struct mws_error {
	char text[512];
};

/* Fills in error and returns false, for `return mws_fail(...)`. */
bool mws_fail(struct mws_error *error, const char *format, ...) MWS_PRINTF(2, 3);
