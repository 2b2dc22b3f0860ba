/* The lists of MWS_VK_SUBMIT with their shaders, as mws-render checks them before they run. */
#include "compositor/render/ledger.h"
#include "tests/fuzz/fuzz.h"
#include <stdlib.h>
#include <string.h>

/* The bits of a control byte. A part without the first has operations for the list in progress. */
enum {
	DESTROY = 1 << 0,
	MORE = 1 << 1,
};

static const uint32_t vertex[] = {
#include "plain.vert.inc"
};
static const uint32_t fragment[] = {
#include "plain.frag.inc"
};

static struct ledger ledger;

static void check_sums(void)
{
	uint64_t memory = 0, count = 0;
	for (size_t id = 0; id < MWS_LENGTH(ledger.entries); id++) {
		fuzz_check(!ledger.entries[id].fresh);
		memory += ledger.entries[id].memory;
		count += ledger.entries[id].kind != 0;
	}
	/* The session refuses a list that would pass its limit before mws-render sees it. */
	fuzz_check((uint32_t)memory == ledger.memory && count == ledger.count);
}

static bool admit(struct mws_bytes list)
{
	uint32_t memory = ledger.memory, count = ledger.count;
	uint8_t *exact = malloc(list.size + 1);
	fuzz_check(exact);
	list.data = memcpy(exact + 1, list.data, list.size);
	bool sound = ledger_admit(&ledger, list, &(struct mws_error){ "" });
	free(exact);
	fuzz_check(sound || (ledger.memory == memory && ledger.count == count));
	return sound;
}

bool fuzz_run(struct mws_bytes input)
{
	static uint8_t space[1 << 16];
	struct mws_writer list = { .data = space, .capacity = sizeof(space) };
	ledger = (struct ledger){ .max_width = 4096, .max_height = 4096 };
	struct fuzz_parts parts = { .rest = input };
	bool sound = true;
	while (fuzz_next_part(&parts)) {
		if (parts.control & DESTROY) {
			uint32_t id = mws_read_uint(&(struct mws_reader){ .rest = parts.part }, 4);
			sound &= ledger_strike(&ledger, id, &(struct mws_error){ "" });
			continue;
		}
		mws_write_bytes(&list, parts.part);
		if (parts.control & MORE)
			continue;
		sound &= admit(mws_written(&list));
		list.size = 0;
	}
	check_sums();
	return sound;
}

static void add(uint8_t control, struct mws_op op)
{
	struct mws_writer part = FUZZ_WRITER;
	fuzz_check(mws_op_pack(&op, &part, &(struct mws_error){ "" }));
	fuzz_add_part(control, mws_written(&part));
}

static void sow(bool draws, uint8_t flags)
{
	static const uint32_t indices[] = { 0, 1, 3 };
	struct mws_bytes data = FUZZ_BYTES(indices);
	add(MORE, (struct mws_op){ MWS_OP_BUFFER, 2, .size = 64 });
	add(MORE, (struct mws_op){ MWS_OP_INDICES, 3, .data = data });
	add(0, (struct mws_op){ MWS_OP_TEXTURE, 4, .width = 4, .height = 2 });
	add(MORE, (struct mws_op){ MWS_OP_WRITE_BUFFER, 2, .offset = 20, .data = data });
	add(MORE,
	    (struct mws_op){ MWS_OP_WRITE_TEXTURE, 4, .width = 3, .height = 1, .data = data });
	if (draws)
		add(MORE,
		    (struct mws_op){ MWS_OP_PIPELINE, 1, .flags = flags,
				     .attributes = mws_text("\2"),
				     .vertex_shader = FUZZ_BYTES(vertex),
				     .fragment_shader = FUZZ_BYTES(fragment) });
	add(MORE, (struct mws_op){ MWS_OP_BEGIN, .width = 100, .height = 50 });
	add(MORE, (struct mws_op){ MWS_OP_CLEAR, .color = 0x102030 });
	add(MORE, (struct mws_op){ MWS_OP_SCISSOR, .x = 9, .y = 4, .width = 10, .height = 10 });
	add(MORE, (struct mws_op){ MWS_OP_PUSH, .data = data });
	if (draws) {
		add(MORE,
		    (struct mws_op){ MWS_OP_BIND, 1, .buffer = 2, .indices = 3, .texture = 4 });
		add(MORE, (struct mws_op){ MWS_OP_DRAW, .count = 3, .instances = 5 });
	}
	add(0, (struct mws_op){ .code = MWS_OP_PRESENT });
	fuzz_add_part(DESTROY, (struct mws_bytes){ (const uint8_t[]){ 0, 0, 0, 4 }, 4 });
	fuzz_end_seed();
}

void fuzz_sow(void)
{
	sow(false, 0);
	sow(true, 0);
	sow(true, MWS_PIPELINE_INSTANCED);
}
