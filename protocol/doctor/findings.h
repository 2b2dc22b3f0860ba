/* What mwsctl doctor and mwsc --doctor find, and how they print it. */
#pragma once

#include "protocol/util/log.h"
#include <stddef.h>

enum mws_grade {
	MWS_GRADE_SKIPPED, /* it does not apply, and is not printed */
	MWS_GRADE_OK,
	MWS_GRADE_NOTE, /* nothing is wrong, but more is possible */
	MWS_GRADE_WARNING, /* some feature will not work */
	MWS_GRADE_FAILURE, /* logins will not work, or are not safe */
};

/* It holds no pointer, so it can pass between processes. */
struct mws_finding {
	enum mws_grade grade;
	char text[1024]; /* unless all is well: the fault, a semicolon, and what to do */
};

struct mws_finding mws_finding(enum mws_grade grade, const char *format, ...) MWS_PRINTF(2, 3);

/* Starts as all zeros, but for json. */
struct mws_report {
	bool json;
	size_t count;
	bool failed;
};

/* Prints it at once, on standard output. Returns false for a failure. */
bool mws_report_add(struct mws_report *report, const char *topic, struct mws_finding finding);
/* False if the output could not be written. */
bool mws_report_finish(const struct mws_report *report, struct mws_error *error);
