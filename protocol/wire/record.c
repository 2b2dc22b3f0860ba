#include "protocol/wire/record.h"

#include "protocol/util/utf8.h"
#include <inttypes.h>
#include <stdio.h>

static bool is_integer(const struct mws_field *field)
{
	return field->kind == MWS_FIELD_UNSIGNED || field->kind == MWS_FIELD_SIGNED;
}

static uint64_t load(const void *member, size_t width)
{
	switch (width) {
	case 1:
		return *(const uint8_t *)member;
	case 2:
		return *(const uint16_t *)member;
	case 4:
		return *(const uint32_t *)member;
	default:
		return *(const uint64_t *)member;
	}
}

static void store(void *member, size_t width, uint64_t value)
{
	switch (width) {
	case 1:
		*(uint8_t *)member = value;
		break;
	case 2:
		*(uint16_t *)member = value;
		break;
	case 4:
		*(uint32_t *)member = value;
		break;
	default:
		*(uint64_t *)member = value;
	}
}

static int64_t load_signed(const void *member, size_t width)
{
	return width == 2 ? *(const int16_t *)member : *(const int32_t *)member;
}

/* Passes over a list of names, failing the reader on a bad one. */
static void skip_names(const struct mws_field *field, struct mws_reader *reader)
{
	for (uint64_t count = mws_read_uint(reader, 1); count > 0; count--) {
		struct mws_bytes name = mws_read_string(reader, 1);
		reader->failed |= name.size == 0 || name.size > field->max ||
			!mws_utf8_is_valid(name.data, name.size);
	}
}

static bool check(const struct mws_field *field, const void *member, struct mws_error *error)
{
	if (field->kind == MWS_FIELD_UNSIGNED) {
		uint64_t value = load(member, field->width);
		return (value >= (uint64_t)field->min && value <= field->max) ||
			mws_fail(error, "%s %" PRIu64 " is out of range", field->name, value);
	}
	if (field->kind == MWS_FIELD_SIGNED) {
		int64_t value = load_signed(member, field->width);
		return (value >= field->min && value <= (int64_t)field->max) ||
			mws_fail(error, "%s %" PRId64 " is out of range", field->name, value);
	}
	const struct mws_bytes *bytes = member;
	if (field->kind == MWS_FIELD_NAMES) {
		struct mws_reader names = { .rest = *bytes };
		skip_names(field, &names);
		return (!names.failed && names.rest.size == 0) ||
			mws_fail(error, "%s is not a list of names", field->name);
	}
	if (bytes->size < (size_t)field->min || bytes->size > field->max)
		return mws_fail(error, "%s has %zu bytes, not %" PRId64 " to %" PRIu64, field->name,
				bytes->size, field->min, field->max);
	return field->kind != MWS_FIELD_TEXT || mws_utf8_is_valid(bytes->data, bytes->size) ||
		mws_fail(error, "%s is not UTF-8 text", field->name);
}

bool mws_record_pack(const struct mws_schema *schema, const void *record, struct mws_writer *writer,
		     struct mws_error *error)
{
	for (size_t i = 0; i < schema->count; i++) {
		const struct mws_field *field = &schema->fields[i];
		const void *member = (const char *)record + field->offset;
		if (!check(field, member, error))
			return false;
		if (is_integer(field))
			mws_write_uint(writer, field->width, load(member, field->width));
		else if (field->width)
			mws_write_string(writer, field->width, *(const struct mws_bytes *)member);
		else
			mws_write_bytes(writer, *(const struct mws_bytes *)member);
	}
	return !writer->failed || mws_fail(error, "it is too large");
}

static struct mws_bytes read_string(const struct mws_field *field, struct mws_reader *reader)
{
	if (field->kind == MWS_FIELD_NAMES) {
		struct mws_bytes start = reader->rest;
		skip_names(field, reader);
		return (struct mws_bytes){ start.data, start.size - reader->rest.size };
	}
	return field->width ? mws_read_string(reader, field->width)
			    : mws_read_bytes(reader, reader->rest.size);
}

bool mws_record_unpack(const struct mws_schema *schema, void *record, struct mws_reader *reader,
		       struct mws_error *error)
{
	for (size_t i = 0; i < schema->count; i++) {
		const struct mws_field *field = &schema->fields[i];
		void *member = (char *)record + field->offset;
		if (is_integer(field))
			store(member, field->width, mws_read_uint(reader, field->width));
		else
			*(struct mws_bytes *)member = read_string(field, reader);
		if (reader->failed)
			return mws_fail(error, "%s is cut short or malformed", field->name);
		if (!check(field, member, error))
			return false;
	}
	return true;
}

void mws_record_format(const struct mws_schema *schema, const void *record, char *out,
		       size_t capacity)
{
	out[0] = '\0';
	for (size_t i = 0, used = 0; i < schema->count && used < capacity; i++) {
		const struct mws_field *field = &schema->fields[i];
		const void *member = (const char *)record + field->offset;
		const struct mws_bytes *bytes = member;
		char value[128];
		if (field->kind == MWS_FIELD_UNSIGNED)
			snprintf(value, sizeof(value), "%" PRIu64, load(member, field->width));
		else if (field->kind == MWS_FIELD_SIGNED)
			snprintf(value, sizeof(value), "%" PRId64,
				 load_signed(member, field->width));
		else if (field->kind == MWS_FIELD_TEXT)
			snprintf(value, sizeof(value), "\"%.*s\"", MWS_TEXT_ARGS(*bytes));
		else
			snprintf(value, sizeof(value), "[%zu bytes]", bytes->size);
		used += snprintf(out + used, capacity - used, "%s%s=%s", i ? ", " : "", field->name,
				 value);
	}
}
