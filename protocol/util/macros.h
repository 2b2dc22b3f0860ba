#pragma once

#define MWS_LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/* These evaluate their arguments more than once. */
#define MWS_MIN(a, b) ((a) < (b) ? (a) : (b))
#define MWS_MAX(a, b) ((a) > (b) ? (a) : (b))
#define MWS_CLAMP(value, low, high) MWS_MIN(MWS_MAX(value, low), high)

#define MWS_PRINTF(format_index, first_index) \
	__attribute__((format(printf, format_index, first_index)))
