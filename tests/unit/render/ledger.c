/* What mws-render lets a list do. */
#include "compositor/render/ledger.h"

#include "tests/unit/test.h"
#include <string.h>

static const uint32_t vertex[] = {
#include "plain.vert.inc"
};
static const uint32_t fragment[] = {
#include "plain.frag.inc"
};
static const uint32_t misfit_0[] = {
#include "misfit-0.inc"
};
static const uint32_t misfit_1[] = {
#include "misfit-1.inc"
};
static const uint32_t misfit_2[] = {
#include "misfit-2.inc"
};
static const uint32_t misfit_3[] = {
#include "misfit-3.inc"
};
static const uint32_t misfit_4[] = {
#include "misfit-4.inc"
};
static const uint32_t misfit_5[] = {
#include "misfit-5.inc"
};
static const uint32_t misfit_6[] = {
#include "misfit-6.inc"
};
static const uint32_t misfit_7[] = {
#include "misfit-7.inc"
};
static const uint32_t misfit_8[] = {
#include "misfit-8.inc"
};
static const uint32_t misfit_9[] = {
#include "misfit-9.inc"
};

enum {
	PIPELINE = 1,
	BUFFER,
	INDICES,
	TEXTURE,
	FREE
};
/* The places of the operations in a sound list. */
enum {
	AT_PIPELINE,
	AT_BUFFER,
	AT_INDICES,
	AT_TEXTURE,
	AT_WRITE,
	AT_PAINT,
	AT_BEGIN,
	AT_SCISSOR,
	AT_BIND,
	AT_PUSH,
	AT_DRAW,
	AT_PRESENT,
	COUNT
};

#define BYTES(array) ((struct mws_bytes){ (const uint8_t *)(array), sizeof(array) })

static struct ledger ledger;
static struct mws_op ops[COUNT];
static uint8_t space[16384];
static const uint32_t indices[] = { 0, 1, 3 };

static void start(void)
{
	static const uint8_t attributes[] = { 2 };
	ledger = (struct ledger){ .max_width = 100, .max_height = 100 };
	const struct mws_op sound[COUNT] = {
		{ .code = MWS_OP_PIPELINE,
		  .id = PIPELINE,
		  .attributes = BYTES(attributes),
		  .vertex_shader = BYTES(vertex),
		  .fragment_shader = BYTES(fragment) },
		{ .code = MWS_OP_BUFFER, .id = BUFFER, .size = 32 },
		{ .code = MWS_OP_INDICES, .id = INDICES, .data = BYTES(indices) },
		{ .code = MWS_OP_TEXTURE, .id = TEXTURE, .width = 4, .height = 2 },
		{ .code = MWS_OP_WRITE_BUFFER, .id = BUFFER, .offset = 20, .data = BYTES(indices) },
		{ .code = MWS_OP_WRITE_TEXTURE,
		  .id = TEXTURE,
		  .x = 1,
		  .y = 1,
		  .width = 3,
		  .height = 1,
		  .data = BYTES(indices) },
		{ .code = MWS_OP_BEGIN, .width = 100, .height = 50 },
		{ .code = MWS_OP_SCISSOR, .x = 90, .y = 40, .width = 10, .height = 10 },
		{ .code = MWS_OP_BIND,
		  .id = PIPELINE,
		  .buffer = BUFFER,
		  .indices = INDICES,
		  .texture = TEXTURE },
		{ .code = MWS_OP_PUSH, .data = BYTES(indices) },
		{ .code = MWS_OP_DRAW, .count = 3, .instances = 5 },
		{ .code = MWS_OP_PRESENT },
	};
	memcpy(ops, sound, sizeof(ops));
}

/* Leaves out those whose code is 0. */
static struct mws_bytes pack(void)
{
	struct mws_writer writer = { .data = space, .capacity = sizeof(space) };
	struct mws_error error;
	for (size_t i = 0; i < COUNT; i++)
		assert_true(!ops[i].code || mws_op_pack(&ops[i], &writer, &error));
	return mws_written(&writer);
}

static void assert_untouched(void)
{
	assert_int_equal(ledger.count + ledger.memory, 0);
	for (size_t id = 0; id < MWS_LENGTH(ledger.entries); id++)
		assert_int_equal(ledger.entries[id].kind, 0);
}

static void expect_refusal(const char *words)
{
	struct mws_error error = { "it was admitted" };
	if (ledger_admit(&ledger, pack(), &error) || !strstr(error.text, words))
		fail_msg("wanted \"%s\", but: %s", words, error.text);
	assert_untouched();
}

#define REFUSED(change, words) (start(), (change), expect_refusal(words))

static void test_a_sound_list_defines_objects_until_they_are_struck(void **state)
{
	struct mws_error error;
	start();
	assert_true(ledger_admit(&ledger, pack(), &error));
	assert_int_equal(ledger.count, 4);
	assert_false(ledger_admit(&ledger, pack(), &error));
	assert_string_equal(error.text, "operation 1 (PIPELINE): the object 1 exists already");
	memset(ops, 0, AT_WRITE * sizeof(ops[0]));
	assert_true(ledger_admit(&ledger, pack(), &error));
	for (int id = PIPELINE; id < FREE; id++) {
		assert_true(ledger_strike(&ledger, id, &error));
		assert_false(ledger_admit(&ledger, pack(), &error));
	}
	assert_false(ledger_strike(&ledger, PIPELINE, &error));
	assert_false(ledger_strike(&ledger, UINT32_MAX, &error));
	assert_untouched();
}

static void test_nothing_reaches_out_of_range(void **state)
{
	static const uint32_t huge[] = { UINT32_MAX };
	REFUSED(ops[AT_WRITE].offset = 21, "past the buffer's 32 bytes");
	REFUSED(ops[AT_WRITE].offset = UINT32_MAX - 3, "past the buffer's 32 bytes");
	REFUSED(ops[AT_PAINT].x = 2, "not within 4x2");
	REFUSED(ops[AT_PAINT].y = 2, "not within 4x2");
	REFUSED(ops[AT_PAINT].width = 2, "do not fit its box");
	REFUSED(ops[AT_BEGIN].width = 101, "at most 100x100");
	REFUSED(ops[AT_SCISSOR].height = 11, "not within 100x50");
	REFUSED(ops[AT_PUSH].data.size = 3, "multiple of 4");
	REFUSED(ops[AT_INDICES].data.size = 11, "four bytes");
	REFUSED(ops[AT_INDICES].data = BYTES(huge), "an index must be below");
	REFUSED((ops[AT_BUFFER].size = 31, ops[AT_WRITE].code = 0), "the index 3 is out of range");
	REFUSED(ops[AT_DRAW].first = 1, "only 3 indices");
	REFUSED(ops[AT_DRAW].first = UINT32_MAX, "may draw only");
	REFUSED(ops[AT_DRAW].instances = MWS_MAX_LIST_VERTICES / 2, "may draw only");
	REFUSED((ops[AT_BIND].indices = 0, ops[AT_DRAW].first = 2), "the index 4 is out of range");
	REFUSED(ops[AT_PIPELINE].flags = MWS_PIPELINE_INSTANCED, "the index 4 is out of range");
}

static void test_objects_and_order(void **state)
{
	REFUSED(ops[AT_BIND].id = BUFFER, "no PIPELINE has defined the object 2");
	REFUSED(ops[AT_BIND].buffer = 0, "no BUFFER has defined the object 0");
	REFUSED(ops[AT_BIND].indices = BUFFER, "no INDICES has");
	REFUSED(ops[AT_BIND].texture = 0, "no TEXTURE has");
	REFUSED(ops[AT_WRITE].id = INDICES, "no BUFFER has");
	REFUSED(ops[AT_PAINT].id = FREE, "no TEXTURE has");
	REFUSED(ops[AT_TEXTURE].id = BUFFER, "exists already");
	REFUSED(ops[AT_BIND].code = 0, "no pipeline is bound");
	REFUSED(ops[AT_BEGIN].code = 0, "must come after BEGIN");
	REFUSED(ops[AT_PUSH] = ops[AT_WRITE], "must come before BEGIN");
	REFUSED(ops[AT_PUSH] = ops[AT_PRESENT], "nothing may follow PRESENT");
	REFUSED(ops[AT_PRESENT].code = 0, "has no PRESENT");
}

static void test_shaders_must_fit(void **state)
{
	static const uint8_t too_wide[] = { 5 };
	struct mws_op *op = &ops[AT_PIPELINE];
	REFUSED(op->attributes = BYTES(too_wide), "from 1 to 4 components");
	REFUSED(op->attributes.size = 0, "no attribute feeds the vertex shader's input 0");
	REFUSED(op->vertex_shader = BYTES(fragment),
		"the vertex shader: it must have one entry point");
	REFUSED(op->vertex_shader = BYTES(indices), "it is not SPIR-V");
	REFUSED(op->vertex_shader.size--, "it is not SPIR-V");
	REFUSED(op->fragment_shader.size -= 4, "the fragment shader: invalid SPIR-V");
	REFUSED(op->fragment_shader = BYTES(misfit_0), "the only resource");
	REFUSED(op->fragment_shader = BYTES(misfit_1), "only set 0 and binding 0");
	REFUSED(op->fragment_shader = BYTES(misfit_2), "the only resource");
	REFUSED(op->fragment_shader = BYTES(misfit_3), "the only resource");
	REFUSED(op->fragment_shader = BYTES(misfit_4), "shadow samplers");
	REFUSED(op->fragment_shader = BYTES(misfit_5), "only 128 bytes");
	REFUSED(op->fragment_shader = BYTES(misfit_6),
		"no output matches the fragment shader's input 1");
	REFUSED(op->fragment_shader = BYTES(misfit_7),
		"no output matches the fragment shader's input 0");
	REFUSED(op->fragment_shader = BYTES(misfit_8), "must have one output");
	REFUSED(op->fragment_shader = BYTES(misfit_9), "capability 10 is not offered");
}

static void test_a_damaged_list_is_admitted_whole_or_not_at_all(void **state)
{
	uint64_t seed = 1;
	int admitted = 0, rounds = 4000;
	for (int round = 0; round < rounds; round++) {
		start();
		struct mws_bytes list = pack();
		for (int left = random_between(&seed, 1, 3); left; left--)
			space[random_between(&seed, 0, list.size - 1)] ^= 1
				<< random_between(&seed, 0, 7);
		struct mws_error error;
		if (ledger_admit(&ledger, list, &error)) {
			admitted++;
			assert_int_equal(ledger.count, 4);
		} else {
			assert_untouched();
		}
	}
	assert_in_range(admitted, 1, rounds / 2);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_sound_list_defines_objects_until_they_are_struck),
		cmocka_unit_test(test_nothing_reaches_out_of_range),
		cmocka_unit_test(test_objects_and_order),
		cmocka_unit_test(test_shaders_must_fit),
		cmocka_unit_test(test_a_damaged_list_is_admitted_whole_or_not_at_all),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
