#include "tests/fuzz/fuzz.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define SEPARATOR "\n\xf5--\n"

static char folder[] = "/tmp/mws-fuzz-XXXXXX";
static uint8_t seed_space[1 << 16];
static struct mws_writer seed = { .data = seed_space, .capacity = sizeof(seed_space) };
static void (*take_seed)(struct mws_bytes seed);

void fuzz_fail(const char *file, int line, const char *condition)
{
	fprintf(stderr, "%s:%d: not true: %s\n", file, line, condition);
	abort();
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
	return remove(path);
}

static void remove_folder(void)
{
	nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

void fuzz_init(void)
{
	mws_log_init("fuzz", MWS_LOG_ERROR);
	fuzz_check(mkdtemp(folder) && chdir(folder) == 0 && setenv("HOME", folder, true) == 0);
	unsetenv("XDG_CONFIG_HOME");
	unsetenv("XDG_STATE_HOME");
	atexit(remove_folder);
}

void fuzz_touch(struct mws_bytes bytes)
{
	for (size_t i = 0; i < bytes.size; i++)
		(void)((const volatile uint8_t *)bytes.data)[i];
}

/* Leaves room for the caller to fill before the bytes. */
static uint8_t *hold(struct fuzz_parts *parts, size_t room, struct mws_bytes bytes)
{
	uint8_t *copy = malloc(room + bytes.size);
	fuzz_check(copy);
	if (bytes.size)
		memcpy(copy + room, bytes.data, bytes.size);
	free((void *)parts->part.data);
	parts->part = (struct mws_bytes){ copy, room + bytes.size };
	return copy;
}

bool fuzz_next_part(struct fuzz_parts *parts)
{
	if (!parts->rest.size) {
		free((void *)parts->part.data);
		parts->part = (struct mws_bytes){ 0 };
		return false;
	}
	struct mws_reader reader = { .rest = parts->rest };
	parts->control = mws_read_uint(&reader, 1);
	const uint8_t *end =
		memmem(reader.rest.data, reader.rest.size, SEPARATOR, strlen(SEPARATOR));
	size_t size = end ? (size_t)(end - reader.rest.data) : reader.rest.size;
	hold(parts, 0, mws_read_bytes(&reader, size));
	mws_read_bytes(&reader, end ? strlen(SEPARATOR) : 0);
	parts->rest = reader.rest;
	return true;
}

bool fuzz_next_frame(struct fuzz_parts *parts, struct mws_frame *frame)
{
	if (!fuzz_next_part(parts))
		return false;
	struct mws_reader reader = { .rest = parts->part };
	frame->stream = mws_read_uint(&reader, 2);
	uint16_t type = mws_read_uint(&reader, 2);
	struct mws_writer header = { .data = hold(parts, MWS_HEADER_SIZE, reader.rest),
				     .capacity = MWS_HEADER_SIZE };
	mws_write_uint(&header, 4, MWS_MAGIC_VALUE);
	mws_write_uint(&header, 2, type);
	mws_write_uint(&header, 2, 0);
	mws_write_uint(&header, 4, reader.rest.size);
	frame->bytes = parts->part;
	return true;
}

void fuzz_send(void *data, const struct mws_msg *msg)
{
	static uint8_t space[MWS_MAX_MESSAGE_SIZE];
	struct mws_writer writer = { .data = space, .capacity = sizeof(space) };
	fuzz_check(mws_msg_pack(msg, &writer, &(struct mws_frame){ 0 }));
}

bool fuzz_report(const struct mws_fault *fault)
{
	struct mws_msg msg = mws_fault_message(fault);
	fuzz_check(*fault->error.text);
	fuzz_send(NULL, &msg);
	return false;
}

void fuzz_add_part(uint8_t control, struct mws_bytes bytes)
{
	mws_write_bytes(&seed, mws_text(seed.size ? SEPARATOR : NULL));
	mws_write_uint(&seed, 1, control);
	mws_write_bytes(&seed, bytes);
}

void fuzz_add_msg(uint8_t control, const struct mws_msg *msg)
{
	struct mws_writer writer = FUZZ_WRITER;
	struct mws_frame frame;
	fuzz_check(mws_msg_pack(msg, &writer, &frame));
	fuzz_add_part(control, mws_text(NULL));
	mws_write_uint(&seed, 2, frame.stream);
	mws_write_uint(&seed, 2, msg->type);
	mws_write_bytes(&seed,
			(struct mws_bytes){ frame.bytes.data + MWS_HEADER_SIZE,
					    frame.bytes.size - MWS_HEADER_SIZE });
}

void fuzz_end_seed(void)
{
	fuzz_check(!seed.failed);
	take_seed(mws_written(&seed));
	seed.size = 0;
}

void fuzz_harvest(void (*take)(struct mws_bytes seed))
{
	take_seed = take;
	fuzz_sow();
}
