#include "compositor/render/ledger.h"

#include "compositor/render/spirv.h"
#include <string.h>

/* A list defines and writes, and may then draw one picture. */
enum stage {
	PREPARING,
	DRAWING,
	PRESENTED
};

struct check {
	struct ledger *ledger;
	enum stage stage;
	struct mws_op picture, bound;
	uint64_t vertices;
};

static const struct entry *find(const struct check *check, uint16_t id, uint8_t kind,
				struct mws_error *error)
{
	const struct entry *entry = &check->ledger->entries[id];
	if (entry->kind == kind)
		return entry;
	mws_fail(error, "no %s has defined the object %u", mws_op_name(kind), id);
	return NULL;
}

static bool describe_indices(struct entry *entry, struct mws_bytes data, struct mws_error *error)
{
	entry->size = data.size / sizeof(uint32_t);
	for (size_t i = 0; i < entry->size; i++) {
		uint32_t index;
		memcpy(&index, data.data + i * sizeof(index), sizeof(index));
		entry->highest_index = MWS_MAX(entry->highest_index, index);
	}
	/* The most that every device can take. */
	if (entry->highest_index >= 1 << 24)
		return mws_fail(error, "an index must be below %d", 1 << 24);
	return data.size % sizeof(uint32_t) == 0 || mws_fail(error, "each index takes four bytes");
}

static bool describe_pipeline(struct entry *entry, const struct mws_op *op, struct mws_error *error)
{
	for (size_t i = 0; i < op->attributes.size; i++) {
		if (op->attributes.data[i] < 1 || op->attributes.data[i] > 4)
			return mws_fail(error, "an attribute has from 1 to 4 components");
		entry->size += op->attributes.data[i] * sizeof(float);
	}
	return spirv_check_pipeline(op, &entry->samples, error);
}

static bool define(struct ledger *ledger, const struct mws_op *op, struct mws_error *error)
{
	if (ledger->entries[op->id].kind)
		return mws_fail(error, "the object %u exists already", op->id);
	struct entry entry = { .kind = op->code,
			       .flags = op->flags,
			       .fresh = true,
			       .width = op->width,
			       .height = op->height,
			       .size = op->size,
			       .memory = mws_op_get_memory(op) };
	if ((op->code == MWS_OP_INDICES && !describe_indices(&entry, op->data, error)) ||
	    (op->code == MWS_OP_PIPELINE && !describe_pipeline(&entry, op, error)))
		return false;
	ledger->entries[op->id] = entry;
	ledger->memory += entry.memory;
	ledger->count++;
	return true;
}

static bool check_box(const struct mws_op *op, int width, int height, struct mws_error *error)
{
	return (op->x + op->width <= width && op->y + op->height <= height) ||
		mws_fail(error, "its box is not within %dx%d", width, height);
}

static bool check_write(const struct check *check, const struct mws_op *op, struct mws_error *error)
{
	bool is_buffer = op->code == MWS_OP_WRITE_BUFFER;
	const struct entry *entry =
		find(check, op->id, is_buffer ? MWS_OP_BUFFER : MWS_OP_TEXTURE, error);
	if (!entry)
		return false;
	if (is_buffer)
		return (uint64_t)op->offset + op->data.size <= entry->size ||
			mws_fail(error, "it runs past the buffer's %u bytes", entry->size);
	if (op->data.size != (size_t)op->width * op->height * sizeof(uint32_t))
		return mws_fail(error, "its pixels do not fit its box");
	return check_box(op, entry->width, entry->height, error);
}

static bool begin(struct check *check, const struct mws_op *op, struct mws_error *error)
{
	const struct ledger *ledger = check->ledger;
	check->stage = DRAWING;
	check->picture = *op;
	return (op->width <= ledger->max_width && op->height <= ledger->max_height) ||
		mws_fail(error, "this device draws at most %ux%u", ledger->max_width,
			 ledger->max_height);
}

static bool bind(struct check *check, const struct mws_op *op, struct mws_error *error)
{
	check->bound = *op;
	const struct entry *pipeline = find(check, op->id, MWS_OP_PIPELINE, error);
	return pipeline &&
		(!(op->buffer || pipeline->size) ||
		 find(check, op->buffer, MWS_OP_BUFFER, error)) &&
		(!op->indices || find(check, op->indices, MWS_OP_INDICES, error)) &&
		(!(op->texture || pipeline->samples) ||
		 find(check, op->texture, MWS_OP_TEXTURE, error));
}

static bool check_draw(struct check *check, const struct mws_op *op, struct mws_error *error)
{
	if (!check->bound.id)
		return mws_fail(error, "no pipeline is bound");
	uint64_t vertex_end = (uint64_t)op->first + op->count;
	uint64_t instance_end = (uint64_t)op->first_instance + op->instances;
	if (vertex_end > MWS_MAX_LIST_VERTICES || instance_end > MWS_MAX_LIST_VERTICES ||
	    (check->vertices += (uint64_t)op->count * op->instances) > MWS_MAX_LIST_VERTICES)
		return mws_fail(error, "a list may draw only %d vertices", MWS_MAX_LIST_VERTICES);

	const struct entry *entries = check->ledger->entries;
	const struct entry *pipeline = &entries[check->bound.id];
	if (check->bound.indices) {
		const struct entry *indices = &entries[check->bound.indices];
		if (vertex_end > indices->size)
			return mws_fail(error, "there are only %u indices", indices->size);
		vertex_end = indices->highest_index + 1;
	}
	if (!pipeline->size)
		return true;
	uint64_t end = pipeline->flags & MWS_PIPELINE_INSTANCED ? instance_end : vertex_end;
	uint32_t elements = entries[check->bound.buffer].size / pipeline->size;
	return end <= elements ||
		mws_fail(error, "the index %u is out of range: the buffer holds %u elements",
			 (uint32_t)end - 1, elements);
}

static bool check_preparation(struct check *check, const struct mws_op *op, struct mws_error *error)
{
	if (mws_op_get_memory(op))
		return define(check->ledger, op, error);
	if (op->code == MWS_OP_WRITE_BUFFER || op->code == MWS_OP_WRITE_TEXTURE)
		return check_write(check, op, error);
	return op->code == MWS_OP_BEGIN ? begin(check, op, error)
					: mws_fail(error, "it must come after BEGIN");
}

static bool check_drawing(struct check *check, const struct mws_op *op, struct mws_error *error)
{
	switch (op->code) {
	case MWS_OP_CLEAR:
		return true;
	case MWS_OP_SCISSOR:
		return check_box(op, check->picture.width, check->picture.height, error);
	case MWS_OP_BIND:
		return bind(check, op, error);
	case MWS_OP_PUSH:
		return op->data.size % 4 == 0 || mws_fail(error, "its size is not a multiple of 4");
	case MWS_OP_DRAW:
		return check_draw(check, op, error);
	case MWS_OP_PRESENT:
		check->stage = PRESENTED;
		return true;
	default:
		return mws_fail(error, "it must come before BEGIN");
	}
}

static bool check_list(struct ledger *ledger, struct mws_bytes list, struct mws_error *error)
{
	struct check check = { .ledger = ledger };
	struct mws_reader reader = { .rest = list };
	for (int number = 1; reader.rest.size; number++) {
		struct mws_op op;
		bool sound = mws_op_unpack(&op, &reader, error) &&
			(check.stage != PRESENTED ||
			 mws_fail(error, "nothing may follow PRESENT")) &&
			(check.stage == DRAWING ? check_drawing : check_preparation)(&check, &op,
										     error);
		if (!sound)
			return mws_fail(error, "operation %d (%s): %s", number,
					mws_op_name(op.code), error->text);
	}
	return check.stage != DRAWING || mws_fail(error, "its BEGIN has no PRESENT");
}

bool ledger_admit(struct ledger *ledger, struct mws_bytes list, struct mws_error *error)
{
	uint32_t count_before = ledger->count;
	bool sound = check_list(ledger, list, error);
	for (uint32_t id = 1, left = ledger->count - count_before; left; id++) {
		if (!ledger->entries[id].fresh)
			continue;
		ledger->entries[id].fresh = false;
		left--;
		if (!sound)
			ledger_strike(ledger, id, error);
	}
	return sound;
}

bool ledger_strike(struct ledger *ledger, uint32_t id, struct mws_error *error)
{
	if (id > MWS_MAX_RENDER_OBJECTS || !ledger->entries[id].kind)
		return mws_fail(error, "there is no object %u to destroy", id);
	ledger->memory -= ledger->entries[id].memory;
	ledger->count--;
	ledger->entries[id] = (struct entry){ 0 };
	return true;
}
