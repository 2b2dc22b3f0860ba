#include "protocol/wire/buffer.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

struct mws_bytes mws_text(const char *string)
{
	return (struct mws_bytes){ (const uint8_t *)string, string ? strlen(string) : 0 };
}

bool mws_bytes_equal(struct mws_bytes a, struct mws_bytes b)
{
	return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

char *mws_text_dup(struct mws_bytes text)
{
	return strndup(text.size ? (const char *)text.data : "", text.size);
}

struct mws_bytes mws_read_bytes(struct mws_reader *reader, size_t size)
{
	reader->failed |= size > reader->rest.size;
	if (reader->failed || size == 0)
		return (struct mws_bytes){ 0 };
	struct mws_bytes bytes = { reader->rest.data, size };
	reader->rest.data += size;
	reader->rest.size -= size;
	return bytes;
}

uint64_t mws_read_uint(struct mws_reader *reader, size_t width)
{
	assert(width >= 1 && width <= 8);
	struct mws_bytes bytes = mws_read_bytes(reader, width);
	uint64_t value = 0;
	for (size_t i = 0; i < bytes.size; i++)
		value = value << 8 | bytes.data[i];
	return value;
}

struct mws_bytes mws_read_string(struct mws_reader *reader, size_t width)
{
	return mws_read_bytes(reader, mws_read_uint(reader, width));
}

uint32_t mws_read_varint(struct mws_reader *reader)
{
	uint64_t value = 0;
	for (int shift = 0; shift < 35; shift += 7) {
		uint64_t byte = mws_read_uint(reader, 1);
		value |= (byte & 0x7f) << shift;
		if (byte < 0x80 && value <= UINT32_MAX)
			return reader->failed ? 0 : value;
	}
	reader->failed = true;
	return 0;
}

uint8_t *mws_write_space(struct mws_writer *writer, size_t size)
{
	writer->failed |= size > writer->capacity - writer->size;
	if (writer->failed)
		return NULL;
	writer->size += size;
	return writer->data + writer->size - size;
}

void mws_write_bytes(struct mws_writer *writer, struct mws_bytes bytes)
{
	uint8_t *space = bytes.size ? mws_write_space(writer, bytes.size) : NULL;
	if (space)
		memcpy(space, bytes.data, bytes.size);
}

void mws_write_uint(struct mws_writer *writer, size_t width, uint64_t value)
{
	assert(width >= 1 && width <= 8);
	writer->failed |= width < 8 && value >> (8 * width) != 0;
	uint8_t *space = mws_write_space(writer, width);
	for (size_t i = width; space && i > 0; i--, value >>= 8)
		space[i - 1] = value & 0xff;
}

void mws_write_string(struct mws_writer *writer, size_t width, struct mws_bytes bytes)
{
	mws_write_uint(writer, width, bytes.size);
	mws_write_bytes(writer, bytes);
}

void mws_write_varint(struct mws_writer *writer, uint32_t value)
{
	for (; value >= 0x80; value >>= 7)
		mws_write_uint(writer, 1, (value & 0x7f) | 0x80);
	mws_write_uint(writer, 1, value);
}

struct mws_bytes mws_written(const struct mws_writer *writer)
{
	return (struct mws_bytes){ writer->data, writer->size };
}
