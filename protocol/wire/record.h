/* Packs, checks and prints a C structure by a table of its fields. */
#pragma once

#include "protocol/util/log.h"
#include "protocol/wire/buffer.h"

enum mws_field_kind {
	MWS_FIELD_UNSIGNED,
	MWS_FIELD_SIGNED,
	MWS_FIELD_TEXT, /* UTF-8 with no NUL */
	MWS_FIELD_BYTES,
	MWS_FIELD_NAMES, /* a count, then that many texts that are not empty; all widths 1 */
};

struct mws_field {
	const char *name;
	enum mws_field_kind kind;
	/* Of an integer, or of a string's length. A string of width 0 runs to the payload's end. */
	size_t width;
	size_t offset;
	/* Limits on an integer's value, or on a string's size. */
	int64_t min;
	uint64_t max;
};

struct mws_schema {
	const struct mws_field *fields;
	size_t count;
};

/* Both fail on a field that is outside its limits. Unpacked strings point into the input. */
bool mws_record_pack(const struct mws_schema *schema, const void *record, struct mws_writer *writer,
		     struct mws_error *error);
bool mws_record_unpack(const struct mws_schema *schema, void *record, struct mws_reader *reader,
		       struct mws_error *error);

/* "name=value, ...", cut to fit. Of bytes that are not text it shows only the size. */
void mws_record_format(const struct mws_schema *schema, const void *record, char *out,
		       size_t capacity);
