#include "client/lib/program/connection.h"
#include "protocol/wire/operation.h"
#include <stdlib.h>
#include <string.h>

#define PART_SIZE 16000

struct mws_list {
	struct mws_writer bytes;
	bool failed;
	struct mws_error why; /* of the first failure */
};

struct mws_list *mws_list_create(void)
{
	struct mws_list *list = calloc(1, sizeof(*list));
	if (!list)
		mws_fail(mws_thread_error(), "out of memory");
	return list;
}

void mws_list_destroy(struct mws_list *list)
{
	if (list)
		free(list->bytes.data);
	free(list);
}

/* A value that its field cannot hold becomes one that is out of the field's range. */
static uint16_t narrow(int64_t value)
{
	return value < 0 ? UINT16_MAX : MWS_MIN(value, UINT16_MAX);
}

static uint8_t narrow_byte(unsigned value)
{
	return MWS_MIN(value, UINT8_MAX);
}

/* Likewise; and no sum of such sizes overflows. */
static struct mws_bytes borrow(const void *data, size_t count, size_t unit)
{
	return (struct mws_bytes){ data, data ? MWS_MIN(count, MWS_MAX_LIST_SIZE + 1) * unit : 0 };
}

static bool reserve(struct mws_writer *bytes, size_t size, struct mws_error *error)
{
	size += bytes->size;
	if (size > MWS_MAX_LIST_SIZE)
		return mws_fail(error, "a list may have only %d MiB", MWS_MAX_LIST_SIZE >> 20);
	if (size <= bytes->capacity)
		return true;
	uint8_t *data = realloc(bytes->data, 2 * size);
	if (!data)
		return mws_fail(error, "out of memory");
	bytes->data = data;
	bytes->capacity = 2 * size;
	return true;
}

static void add(struct mws_list *list, struct mws_op op)
{
	size_t size =
		MWS_OP_OVERHEAD + op.data.size + op.vertex_shader.size + op.fragment_shader.size;
	if (list->failed ||
	    (reserve(&list->bytes, size, &list->why) && mws_op_pack(&op, &list->bytes, &list->why)))
		return;
	list->failed = true;
	mws_fail(&list->why, "cannot add %s to a list: %s", mws_op_name(op.code), list->why.text);
}

static struct mws_op with_box(uint8_t code, int x, int y, int width, int height)
{
	return (struct mws_op){ .code = code,
				.x = narrow(x),
				.y = narrow(y),
				.width = narrow(width),
				.height = narrow(height) };
}

void mws_list_define_buffer(struct mws_list *list, unsigned id, size_t size)
{
	add(list,
	    (struct mws_op){
		    .code = MWS_OP_BUFFER, .id = narrow(id), .size = MWS_MIN(size, UINT32_MAX) });
}

void mws_list_define_indices(struct mws_list *list, unsigned id, const uint32_t *indices,
			     size_t count)
{
	add(list,
	    (struct mws_op){ .code = MWS_OP_INDICES,
			     .id = narrow(id),
			     .data = borrow(indices, count, sizeof(*indices)) });
}

void mws_list_define_texture(struct mws_list *list, unsigned id, int width, int height,
			     unsigned flags)
{
	struct mws_op op = with_box(MWS_OP_TEXTURE, 0, 0, width, height);
	op.id = narrow(id);
	op.flags = narrow_byte(flags);
	add(list, op);
}

void mws_list_define_pipeline(struct mws_list *list, unsigned id,
			      const struct mws_pipeline *pipeline)
{
	const uint8_t *attributes = pipeline->attributes;
	add(list,
	    (struct mws_op){
		    .code = MWS_OP_PIPELINE,
		    .id = narrow(id),
		    .topology = narrow_byte(pipeline->topology),
		    .blend = narrow_byte(pipeline->blend),
		    .flags = narrow_byte(pipeline->flags),
		    .attributes = { attributes,
				    strnlen((const char *)attributes, MWS_MAX_ATTRIBUTES) },
		    .vertex_shader =
			    borrow(pipeline->vertex_shader, pipeline->vertex_shader_size, 1),
		    .fragment_shader =
			    borrow(pipeline->fragment_shader, pipeline->fragment_shader_size, 1),
	    });
}

void mws_list_write_buffer(struct mws_list *list, unsigned id, size_t offset, const void *data,
			   size_t size)
{
	if (size)
		add(list,
		    (struct mws_op){ .code = MWS_OP_WRITE_BUFFER,
				     .id = narrow(id),
				     .offset = MWS_MIN(offset, UINT32_MAX),
				     .data = borrow(data, size, 1) });
}

void mws_list_write_texture(struct mws_list *list, unsigned id, int x, int y, int width, int height,
			    const void *pixels)
{
	struct mws_op op = with_box(MWS_OP_WRITE_TEXTURE, x, y, width, height);
	op.id = narrow(id);
	op.data = borrow(pixels, (size_t)op.width * op.height, sizeof(uint32_t));
	add(list, op);
}

void mws_list_begin(struct mws_list *list, int width, int height)
{
	add(list, with_box(MWS_OP_BEGIN, 0, 0, width, height));
}

void mws_list_scissor(struct mws_list *list, int x, int y, int width, int height)
{
	add(list, with_box(MWS_OP_SCISSOR, x, y, width, height));
}

void mws_list_clear(struct mws_list *list, uint32_t color)
{
	add(list, (struct mws_op){ .code = MWS_OP_CLEAR, .color = color });
}

void mws_list_bind(struct mws_list *list, unsigned pipeline, unsigned buffer, unsigned indices,
		   unsigned texture)
{
	add(list,
	    (struct mws_op){ .code = MWS_OP_BIND,
			     .id = narrow(pipeline),
			     .buffer = narrow(buffer),
			     .indices = narrow(indices),
			     .texture = narrow(texture) });
}

void mws_list_push(struct mws_list *list, const void *data, size_t size)
{
	add(list, (struct mws_op){ .code = MWS_OP_PUSH, .data = borrow(data, size, 1) });
}

void mws_list_draw(struct mws_list *list, uint32_t first, uint32_t count, uint32_t first_instance,
		   uint32_t instances)
{
	add(list,
	    (struct mws_op){ .code = MWS_OP_DRAW,
			     .first = first,
			     .count = count,
			     .first_instance = first_instance,
			     .instances = instances });
}

void mws_list_present(struct mws_list *list)
{
	add(list, (struct mws_op){ .code = MWS_OP_PRESENT });
}

bool mws_window_submit(struct mws_window *window, struct mws_list *list)
{
	struct mws_reader bytes = { .rest = mws_written(&list->bytes) };
	struct mws_msg part = { .type = MWS_VK_SUBMIT,
				.vk_submit = { .window_id = window->id,
					       .serial = ++window->serial } };
	bool sent = !list->failed || mws_fail(mws_thread_error(), "%s", list->why.text);
	while (sent && bytes.rest.size) {
		part.vk_submit.operations =
			mws_read_bytes(&bytes, MWS_MIN(bytes.rest.size, PART_SIZE));
		part.vk_submit.more = bytes.rest.size > 0;
		sent = mws_connection_send(window->connection, &part);
	}
	list->bytes.size = 0;
	list->failed = list->bytes.failed = false;
	return sent;
}

bool mws_window_sync(struct mws_window *window, uint32_t serial)
{
	return mws_connection_send(
		window->connection,
		&(struct mws_msg){ .type = MWS_VK_SYNC, .vk_sync = { window->id, serial } });
}

bool mws_window_destroy_object(struct mws_window *window, unsigned id)
{
	return mws_connection_send(
		window->connection,
		&(struct mws_msg){ .type = MWS_VK_DESTROY, .vk_destroy = { window->id, id } });
}
