#include "protocol/wire/message.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* Every member of the union starts at the same place. */
#define PAYLOAD(msg) (&(msg)->error)

static size_t size_limit(uint16_t stream)
{
	return stream == MWS_STREAM_VIDEO ? MWS_MAX_VIDEO_MESSAGE_SIZE : MWS_MAX_MESSAGE_SIZE;
}

static bool pack(const struct mws_msg *msg, struct mws_writer *writer, struct mws_frame *frame,
		 struct mws_error *error)
{
	const struct mws_spec *spec = mws_spec_find(msg->type);
	if (!spec)
		return mws_fail(error, "it has no description");
	frame->stream = msg->stream ? msg->stream : mws_route_stream(spec->route);
	if (!mws_route_allows(spec->route, frame->stream))
		return mws_fail(error, "stream %u is not its own", frame->stream);

	size_t start = writer->size;
	struct mws_writer header = { .data = mws_write_space(writer, MWS_HEADER_SIZE),
				     .capacity = MWS_HEADER_SIZE };
	if (!mws_record_pack(&spec->schema, PAYLOAD(msg), writer, error))
		return false;
	frame->bytes = (struct mws_bytes){ header.data, writer->size - start };
	if (frame->bytes.size > size_limit(frame->stream))
		return mws_fail(error, "it is too large for its stream");
	mws_write_uint(&header, 4, MWS_MAGIC_VALUE);
	mws_write_uint(&header, 2, msg->type);
	mws_write_uint(&header, 2, 0);
	mws_write_uint(&header, 4, frame->bytes.size - MWS_HEADER_SIZE);
	return true;
}

bool mws_msg_pack(const struct mws_msg *msg, struct mws_writer *writer, struct mws_frame *frame)
{
	struct mws_error error;
	if (!pack(msg, writer, frame, &error)) {
		mws_log(MWS_LOG_ERROR, "bug: cannot send %s: %s", mws_msg_name(msg->type),
			error.text);
		return false;
	}
	mws_msg_trace("->", msg);
	return true;
}

/* Leaves reader at the payload. */
static bool read_header(struct mws_frame frame, struct mws_reader *reader, struct mws_fault *fault)
{
	struct MwsHeader header;
	*reader = (struct mws_reader){ .rest = frame.bytes };
	header.magic = mws_read_uint(reader, 4);
	header.type = mws_read_uint(reader, 2);
	header.reserved = mws_read_uint(reader, 2);
	header.length = mws_read_uint(reader, 4);
	*fault = (struct mws_fault){ .type = header.type };

	if (reader->failed)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "a message is shorter than its header");
	if (header.magic != MWS_MAGIC_VALUE)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "wrong magic value 0x%08x",
				 header.magic);
	if (header.reserved != 0)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "the reserved field is not zero");
	if (frame.bytes.size > size_limit(frame.stream))
		return mws_fatal(fault, MWS_ERROR_PROTOCOL,
				 "a message on stream %u is over the limit of %zu bytes",
				 frame.stream, size_limit(frame.stream));
	if (header.length != reader->rest.size)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL,
				 "the header gives %u bytes of payload, but %zu follow",
				 header.length, reader->rest.size);
	return true;
}

static bool read_payload(uint16_t stream, struct mws_reader *reader, struct mws_msg *msg,
			 struct mws_fault *fault)
{
	const struct mws_spec *spec = mws_spec_find(fault->type);
	if (!spec)
		return mws_refuse(fault, MWS_ERROR_PROTOCOL, "unknown opcode %u", fault->type);
	if (!mws_route_allows(spec->route, stream))
		return mws_refuse(fault, MWS_ERROR_PROTOCOL, "%s does not belong on stream %u",
				  spec->name, stream);
	*msg = (struct mws_msg){ .type = fault->type, .stream = stream };
	struct mws_error error;
	if (!mws_record_unpack(&spec->schema, PAYLOAD(msg), reader, &error))
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "bad %s: %s", spec->name, error.text);
	if (spec->flags & MWS_SPEC_EXACT && reader->rest.size)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "bad %s: %zu bytes follow its end",
				 spec->name, reader->rest.size);
	mws_msg_trace("<-", msg);
	return true;
}

bool mws_msg_unpack(struct mws_frame frame, struct mws_msg *msg, struct mws_fault *fault)
{
	struct mws_reader reader;
	return read_header(frame, &reader, fault) &&
		read_payload(frame.stream, &reader, msg, fault);
}

bool mws_msg_receive(struct mws_frame frame, enum mws_sender sender, enum mws_phase phase,
		     struct mws_msg *msg, struct mws_fault *fault)
{
	struct mws_reader reader;
	if (!read_header(frame, &reader, fault))
		return false;
	const struct mws_spec *spec = mws_spec_find(fault->type);
	if (!spec || spec->senders == MWS_FROM_NOBODY)
		return mws_refuse(fault, MWS_ERROR_PROTOCOL, "unknown opcode %u", fault->type);
	if (!(spec->senders & sender))
		return mws_refuse(fault, MWS_ERROR_PROTOCOL, "a %s may not send %s",
				  sender == MWS_FROM_CLIENT ? "client" : "server", spec->name);
	if (!read_payload(frame.stream, &reader, msg, fault))
		return false;
	return spec->phases & phase ||
		mws_refuse(fault, MWS_ERROR_SESSION, "%s is not valid %s", spec->name,
			   phase == MWS_PHASE_ACTIVE ? "after login" : "at this stage of login");
}

bool mws_frame_is_private(struct mws_frame frame)
{
	struct mws_reader reader = { .rest = frame.bytes };
	mws_read_bytes(&reader, offsetof(struct MwsHeader, type));
	return mws_spec_is_private(mws_read_uint(&reader, 2));
}

void mws_frame_wipe(struct mws_frame frame)
{
	if (mws_frame_is_private(frame))
		explicit_bzero((void *)frame.bytes.data, frame.bytes.size);
}

struct mws_msg *mws_msg_dup(const struct mws_msg *msg)
{
	uint8_t space[MWS_MAX_MESSAGE_SIZE];
	struct mws_writer writer = { .data = space, .capacity = sizeof(space) };
	const struct mws_schema *schema = &mws_spec_find(msg->type)->schema;
	struct mws_error error;
	struct mws_msg *copy = mws_record_pack(schema, PAYLOAD(msg), &writer, &error)
		? malloc(sizeof(*copy) + writer.size)
		: NULL;
	if (copy) {
		*copy = *msg;
		struct mws_reader reader = { .rest = { memcpy(copy + 1, space, writer.size),
						       writer.size } };
		mws_record_unpack(schema, PAYLOAD(copy), &reader, &error);
	}
	explicit_bzero(space, writer.size);
	return copy;
}

bool mws_msg_equal(const struct mws_msg *a, const struct mws_msg *b)
{
	uint8_t space[2][MWS_MAX_MESSAGE_SIZE];
	struct mws_writer first = { .data = space[0], .capacity = sizeof(space[0]) };
	struct mws_writer second = { .data = space[1], .capacity = sizeof(space[1]) };
	struct mws_frame frame;
	struct mws_error error;
	bool equal = pack(a, &first, &frame, &error) && pack(b, &second, &frame, &error) &&
		mws_bytes_equal(mws_written(&first), mws_written(&second));
	explicit_bzero(first.data, first.size);
	explicit_bzero(second.data, second.size);
	return equal;
}

const char *mws_msg_name(uint16_t type)
{
	const struct mws_spec *spec = mws_spec_find(type);
	return spec ? spec->name : "an unknown message";
}

bool mws_msg_unsupported(const struct mws_msg *msg, struct mws_fault *fault)
{
	return mws_refuse(fault, MWS_ERROR_PROTOCOL, "%s is not supported here",
			  mws_msg_name(msg->type));
}

void mws_msg_trace(const char *direction, const struct mws_msg *msg)
{
	static atomic_int enabled = -1;
	if (enabled < 0)
		enabled = mws_debug_enabled("wire");
	if (!enabled)
		return;
	const struct mws_spec *spec = mws_spec_find(msg->type);
	char fields[768] = "...";
	if (!(spec->flags & MWS_SPEC_UNTRACED))
		mws_record_format(&spec->schema, PAYLOAD(msg), fields, sizeof(fields));
	/* Asked for by name, so no log level hides it. */
	mws_log(MWS_LOG_ERROR, "%s %s(%s)", direction, spec->name, fields);
}
