/*
 * The one reader and the one writer that every wire byte passes. Integers are big-endian.
 *
 * Failure is sticky: past the end, reads give zeros and writes do nothing. So callers check
 * `failed` once, after a run of calls and before trusting what they read.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Borrowed bytes. Text has no terminator. */
struct mws_bytes {
	const uint8_t *data;
	size_t size;
};

/* For printing with "%.*s". */
#define MWS_TEXT_ARGS(bytes) (int)(bytes).size, (bytes).data ? (const char *)(bytes).data : ""

/* A null string gives empty text. */
struct mws_bytes mws_text(const char *string);
bool mws_bytes_equal(struct mws_bytes a, struct mws_bytes b);
/* A NUL-terminated copy for the caller to free, or null. */
char *mws_text_dup(struct mws_bytes text);

struct mws_reader {
	struct mws_bytes rest;
	bool failed;
};

/* width is 1 to 8 bytes. */
uint64_t mws_read_uint(struct mws_reader *reader, size_t width);
struct mws_bytes mws_read_bytes(struct mws_reader *reader, size_t size);
/* Bytes after a length of the given width. */
struct mws_bytes mws_read_string(struct mws_reader *reader, size_t width);
/* Seven bits a byte, lowest first; the top bit says that more follow. */
uint32_t mws_read_varint(struct mws_reader *reader);

struct mws_writer {
	uint8_t *data;
	size_t capacity;
	size_t size;
	bool failed;
};

void mws_write_uint(struct mws_writer *writer, size_t width, uint64_t value);
void mws_write_bytes(struct mws_writer *writer, struct mws_bytes bytes);
void mws_write_string(struct mws_writer *writer, size_t width, struct mws_bytes bytes);
void mws_write_varint(struct mws_writer *writer, uint32_t value);
/* Claims size bytes for the caller to fill; null if they do not fit. */
uint8_t *mws_write_space(struct mws_writer *writer, size_t size);
struct mws_bytes mws_written(const struct mws_writer *writer);
