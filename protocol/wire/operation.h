/* The operations in a list of MWS_VK_SUBMIT, and their way to and from bytes. */
#pragma once

#include "protocol/wire/record.h"
#include <mws_protocol.h>

/* An operation's code and length, and the most that its fields take beyond their strings. */
#define MWS_OP_OVERHEAD 32

/* Each operation has some of these fields, as operation.c lists. Its strings are borrowed. */
struct mws_op {
	uint8_t code; /* an MwsOperation */
	uint16_t id; /* the object that it defines or writes, or the pipeline that it binds */
	uint16_t buffer, indices, texture;
	uint16_t x, y, width, height;
	uint8_t topology, blend, flags;
	uint32_t size, offset, color;
	uint32_t first, count, first_instance, instances;
	struct mws_bytes data, attributes, vertex_shader, fragment_shader;
};

/* Both fail on a field that is outside its limits. */
bool mws_op_pack(const struct mws_op *op, struct mws_writer *writer, struct mws_error *error);
bool mws_op_unpack(struct mws_op *op, struct mws_reader *reader, struct mws_error *error);

const char *mws_op_name(uint8_t code);
/* What the object that op defines counts against MWS_MAX_RENDER_MEMORY; 0 if it defines none. */
uint32_t mws_op_get_memory(const struct mws_op *op);
