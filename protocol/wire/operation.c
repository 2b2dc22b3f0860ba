#include "protocol/wire/operation.h"

/* A driver does not say what a pipeline takes. */
#define PIPELINE_MEMORY (256 * 1024)
#define LEAST_MEMORY 4096

#define FIELD(name, kind, width, min, max) \
	{ #name, MWS_FIELD_##kind, width, offsetof(struct mws_op, name), min, max }
#define NUMBER(name, min, max) FIELD(name, UNSIGNED, sizeof(((struct mws_op *)0)->name), min, max)
#define ANY(name) NUMBER(name, 0, UINT32_MAX)
#define OBJECT(name, min) NUMBER(name, min, MWS_MAX_RENDER_OBJECTS)
#define SIZE(min, max) NUMBER(width, min, max), NUMBER(height, min, max)
#define PLACE(max) NUMBER(x, 0, max), NUMBER(y, 0, max)
#define DATA(max) FIELD(data, BYTES, 4, 1, max)
#define SHADER(name) FIELD(name, BYTES, 4, 1, MWS_MAX_SHADER_SIZE)
#define OPERATION(code, ...) \
	[MWS_OP_##code] = { #code, \
			    { (const struct mws_field[]){ __VA_ARGS__ }, \
			      MWS_LENGTH(((const struct mws_field[]){ __VA_ARGS__ })) } }

static const struct {
	const char *name;
	struct mws_schema schema;
} operations[] = {
	OPERATION(BUFFER, OBJECT(id, 1), NUMBER(size, 1, MWS_MAX_RENDER_MEMORY)),
	OPERATION(INDICES, OBJECT(id, 1), DATA(MWS_MAX_LIST_SIZE)),
	OPERATION(TEXTURE, OBJECT(id, 1), SIZE(1, MWS_MAX_TEXTURE_SIDE), NUMBER(flags, 0, 3)),
	OPERATION(PIPELINE, OBJECT(id, 1), NUMBER(topology, 0, MWS_LINES),
		  NUMBER(blend, 0, MWS_BLEND_ADD), NUMBER(flags, 0, 7),
		  FIELD(attributes, BYTES, 1, 0, MWS_MAX_ATTRIBUTES), SHADER(vertex_shader),
		  SHADER(fragment_shader)),
	OPERATION(WRITE_BUFFER, OBJECT(id, 1), ANY(offset), DATA(MWS_MAX_LIST_SIZE)),
	OPERATION(WRITE_TEXTURE, OBJECT(id, 1), PLACE(MWS_MAX_TEXTURE_SIDE),
		  SIZE(1, MWS_MAX_TEXTURE_SIDE), DATA(MWS_MAX_LIST_SIZE)),
	OPERATION(BEGIN, SIZE(1, MWS_MAX_WINDOW_SIDE)),
	OPERATION(CLEAR, NUMBER(color, 0, 0xffffff)),
	OPERATION(SCISSOR, PLACE(MWS_MAX_WINDOW_SIDE), SIZE(1, MWS_MAX_WINDOW_SIDE)),
	OPERATION(BIND, OBJECT(id, 1), OBJECT(buffer, 0), OBJECT(indices, 0), OBJECT(texture, 0)),
	OPERATION(PUSH, DATA(MWS_MAX_PUSH_SIZE)),
	OPERATION(DRAW, ANY(first), ANY(count), ANY(first_instance), ANY(instances)),
	[MWS_OP_PRESENT] = { .name = "PRESENT" },
};

static bool is_known(uint8_t code)
{
	return code < MWS_LENGTH(operations) && operations[code].name;
}

const char *mws_op_name(uint8_t code)
{
	return is_known(code) ? operations[code].name : "unknown";
}

bool mws_op_pack(const struct mws_op *op, struct mws_writer *writer, struct mws_error *error)
{
	mws_write_uint(writer, 1, op->code);
	struct mws_writer length = { .data = mws_write_space(writer, 4), .capacity = 4 };
	size_t start = writer->size;
	if (writer->failed)
		return mws_fail(error, "there is no room for it");
	if (!mws_record_pack(&operations[op->code].schema, op, writer, error))
		return false;
	mws_write_uint(&length, 4, writer->size - start);
	return true;
}

bool mws_op_unpack(struct mws_op *op, struct mws_reader *reader, struct mws_error *error)
{
	*op = (struct mws_op){ .code = mws_read_uint(reader, 1) };
	struct mws_reader fields = { .rest = mws_read_string(reader, 4) };
	if (reader->failed)
		return mws_fail(error, "it runs past the end of the list");
	if (!is_known(op->code))
		return mws_fail(error, "no operation has the code %u", op->code);
	return mws_record_unpack(&operations[op->code].schema, op, &fields, error) &&
		(!fields.rest.size ||
		 mws_fail(error, "%zu bytes follow its end", fields.rest.size));
}

uint32_t mws_op_get_memory(const struct mws_op *op)
{
	switch (op->code) {
	case MWS_OP_BUFFER:
		return MWS_MAX(op->size, LEAST_MEMORY);
	case MWS_OP_INDICES:
		return MWS_MAX(op->data.size, LEAST_MEMORY);
	case MWS_OP_TEXTURE:
		return MWS_MAX(op->width * op->height * 4, LEAST_MEMORY);
	case MWS_OP_PIPELINE:
		return PIPELINE_MEMORY + op->vertex_shader.size + op->fragment_shader.size;
	default:
		return 0;
	}
}
