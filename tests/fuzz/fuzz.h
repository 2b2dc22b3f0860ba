/*
 * What the fuzz targets share. A target is linked with libfuzzer.c to search for faults, and with
 * replay.c to be a unit test.
 *
 * An input is a list of parts with a separator between them, so that a mutation which changes the
 * size of one leaves the others whole.
 */
#pragma once

#include "protocol/wire/message.h"

/* Each target defines these two. The first returns whether its parsers took all of the input. */
bool fuzz_run(struct mws_bytes input);
/* Makes sound inputs with our own encoders: parts, and then fuzz_end_seed. */
void fuzz_sow(void);

#define fuzz_check(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))
_Noreturn void fuzz_fail(const char *file, int line, const char *condition);

/* Makes an empty folder the working folder and HOME, until the program exits. */
void fuzz_init(void);
/* Reads them all, so that the sanitizer sees whether they are there. */
void fuzz_touch(struct mws_bytes bytes);

/* Starts as all zeros but for rest. Read it to its end, which frees it. */
struct fuzz_parts {
	struct mws_bytes rest;
	uint8_t control; /* a part's first byte, which each target uses in its own way */
	struct mws_bytes part; /* the others, with nothing readable after them */
};

bool fuzz_next_part(struct fuzz_parts *parts);
/* The same for a part that is a stream, a type and a payload. It gets a header that fits. */
bool fuzz_next_frame(struct fuzz_parts *parts, struct mws_frame *frame);
/* A listener's send, which checks that the message could be sent. */
void fuzz_send(void *data, const struct mws_msg *msg);
/* Checks that a refusal can be reported to the peer. Returns false. */
bool fuzz_report(const struct mws_fault *fault);

void fuzz_add_part(uint8_t control, struct mws_bytes bytes);
void fuzz_add_msg(uint8_t control, const struct mws_msg *msg);
#define FUZZ_ADD(control, opcode, ...) \
	fuzz_add_msg(control, &(struct mws_msg){ .type = MWS_##opcode, __VA_ARGS__ })
void fuzz_end_seed(void);
/* Calls fuzz_sow, and take with each of its seeds. */
void fuzz_harvest(void (*take)(struct mws_bytes seed));

/* A writer with room for any message, until the end of the block. */
#define FUZZ_WRITER \
	{ .data = (uint8_t[MWS_MAX_MESSAGE_SIZE]){ 0 }, .capacity = MWS_MAX_MESSAGE_SIZE }
#define FUZZ_BYTES(array) ((struct mws_bytes){ (const uint8_t *)(array), sizeof(array) })
