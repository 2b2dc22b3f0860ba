#include "protocol/wire/message.h"

#include "tests/unit/test.h"
#include <stdlib.h>
#include <string.h>

static uint8_t packed[MWS_MAX_MESSAGE_SIZE + 1];
static uint8_t strings[MWS_MAX_MESSAGE_SIZE];

static void *member(const struct mws_msg *msg, const struct mws_field *field)
{
	return (char *)&msg->error + field->offset;
}

static struct mws_bytes random_string(uint64_t *seed, const struct mws_field *field,
				      struct mws_writer *pool)
{
	size_t start = pool->size;
	if (field->kind == MWS_FIELD_NAMES) {
		mws_write_uint(pool, 1, 2);
		mws_write_string(pool, 1, mws_text("SSHKEY"));
		mws_write_string(pool, 1, mws_text("\xc3\xa9"));
	} else {
		int64_t size = random_between(seed, field->min, MWS_MIN(field->max, 250));
		for (int64_t i = 0; i < size; i++)
			mws_write_uint(pool, 1,
				       field->kind == MWS_FIELD_TEXT
					       ? random_between(seed, 1, 127)
					       : random_between(seed, 0, 255));
	}
	return (struct mws_bytes){ pool->data + start, pool->size - start };
}

/* The limits themselves come up half the time. */
static uint64_t random_integer(uint64_t *seed, const struct mws_field *field)
{
	switch (random_between(seed, 0, 3)) {
	case 0:
		return field->min;
	case 1:
		return field->max;
	default:
		return field->width == 8 ? random_next(seed)
					 : (uint64_t)random_between(seed, field->min, field->max);
	}
}

static struct mws_msg random_message(uint64_t *seed, uint16_t type)
{
	const struct mws_spec *spec = mws_spec_find(type);
	struct mws_msg msg = { .type = type };
	struct mws_writer pool = { .data = strings, .capacity = sizeof(strings) };
	for (size_t i = 0; i < spec->schema.count; i++) {
		const struct mws_field *field = &spec->schema.fields[i];
		void *at = member(&msg, field);
		if (field->kind > MWS_FIELD_SIGNED)
			*(struct mws_bytes *)at = random_string(seed, field, &pool);
		else if (field->width == 1)
			*(uint8_t *)at = random_integer(seed, field);
		else if (field->width == 2)
			*(uint16_t *)at = random_integer(seed, field);
		else if (field->width == 4)
			*(uint32_t *)at = random_integer(seed, field);
		else
			*(uint64_t *)at = random_integer(seed, field);
	}
	return msg;
}

static struct mws_frame pack(const struct mws_msg *msg)
{
	struct mws_writer writer = { .data = packed, .capacity = MWS_MAX_MESSAGE_SIZE };
	struct mws_frame frame;
	assert_true(mws_msg_pack(msg, &writer, &frame));
	return frame;
}

static void set_length(struct mws_frame *frame, size_t payload)
{
	struct mws_writer length = { .data = packed + 8, .capacity = 4 };
	mws_write_uint(&length, 4, payload);
	frame->bytes.size = MWS_HEADER_SIZE + payload;
}

static void assert_same(const struct mws_msg *a, const struct mws_msg *b)
{
	assert_int_equal(a->type, b->type);
	const struct mws_schema *schema = &mws_spec_find(a->type)->schema;
	for (const struct mws_field *f = schema->fields; f < schema->fields + schema->count; f++) {
		if (f->kind > MWS_FIELD_SIGNED)
			assert_true(mws_bytes_equal(*(struct mws_bytes *)member(a, f),
						    *(struct mws_bytes *)member(b, f)));
		else
			assert_memory_equal(member(a, f), member(b, f), f->width);
	}
}

static void every_message_decodes_to_what_was_encoded(void **state)
{
	uint64_t seed = 1;
	for (int type = 0; type <= MWS_OPCODE_PRIVATE_LAST; type++) {
		for (int round = 0; mws_spec_find(type) && round < 200; round++) {
			struct mws_msg sent = random_message(&seed, type), received;
			struct mws_fault fault;
			assert_true(mws_msg_unpack(pack(&sent), &received, &fault));
			assert_same(&sent, &received);
		}
	}
}

static void every_opcode_of_the_draft_is_described(void **state)
{
	static const uint16_t ranges[][2] = { { 1, 6 },     { 100, 103 }, { 110, 111 },
					      { 200, 208 }, { 300, 302 }, { 400, 401 },
					      { 500, 501 }, { 600, 604 }, { 620, 624 },
					      { 700, 700 } };
	for (size_t i = 0; i < MWS_LENGTH(ranges); i++)
		for (int type = ranges[i][0]; type <= ranges[i][1]; type++)
			assert_non_null(mws_spec_find(type));
	assert_null(mws_spec_find(MWS_NULL));
}

/* In memory of exactly its size, so that a sanitizer sees any read beyond it. */
static bool unpack_copy(struct mws_frame frame, struct mws_fault *fault)
{
	uint8_t *copy = malloc(frame.bytes.size + !frame.bytes.size);
	memcpy(copy, frame.bytes.data, frame.bytes.size);
	frame.bytes.data = copy;
	struct mws_msg msg;
	bool unpacked = mws_msg_unpack(frame, &msg, fault);
	free(copy);
	return unpacked;
}

static void damaged_messages_are_refused_or_within_limits(void **state)
{
	uint64_t seed = 2;
	for (int type = 0; type <= MWS_OPCODE_PRIVATE_LAST; type++) {
		for (int round = 0; mws_spec_find(type) && round < 300; round++) {
			struct mws_msg msg = random_message(&seed, type);
			struct mws_frame frame = pack(&msg);
			packed[random_between(&seed, 0, frame.bytes.size - 1)] = random_next(&seed);
			if (round % 2)
				set_length(&frame, random_between(&seed, 0, frame.bytes.size - 12));
			struct mws_fault fault;
			if (!unpack_copy(frame, &fault)) {
				assert_int_equal(fault.code, MWS_ERROR_PROTOCOL);
				continue;
			}
			/* Packing checks every limit again. */
			struct mws_writer writer = { .data = strings, .capacity = sizeof(strings) };
			assert_true(mws_msg_unpack(frame, &msg, &fault));
			assert_true(mws_msg_pack(&msg, &writer, &frame));
		}
	}
}

static void the_drafts_payloads_have_its_layout(void **state)
{
	struct mws_frame frame = pack(&(struct mws_msg){
		.type = MWS_AUTH_RESPONSE, .auth_response = { mws_text("PAM"), mws_text("xy") } });
	assert_int_equal(frame.bytes.size, 20);
	assert_memory_equal(packed, "MWS1\0\3\0\0\0\0\0\10\3PAM\0\2xy", 20);

	struct mws_fault fault = { .type = MWS_MAP_WINDOW, .window_id = 7 };
	mws_fatal(&fault, MWS_ERROR_SESSION, "no");
	struct mws_msg error = mws_fault_message(&fault);
	assert_int_equal(pack(&error).bytes.size, 30);
	assert_memory_equal(packed, "MWS1\2\xbc\0\0\0\0\0\22\0\0\2\xbe\0\0\0\xcc\0\0\0\7\0\0\0\1no",
			    30);
}

static void assert_fault(struct mws_frame frame, enum mws_sender sender, enum mws_phase phase,
			 uint32_t code, bool fatal, const char *words)
{
	struct mws_msg msg;
	struct mws_fault fault;
	assert_false(mws_msg_receive(frame, sender, phase, &msg, &fault));
	assert_int_equal(fault.code, code);
	assert_int_equal(fault.fatal, fatal);
	assert_non_null(strstr(fault.error.text, words));
}

static struct mws_frame query(void)
{
	return pack(&(struct mws_msg){ .type = MWS_QUERY, .query.version = 1 });
}

static void a_bad_header_is_fatal(void **state)
{
	static const struct {
		size_t at;
		const char *words;
	} cases[] = { { 0, "magic" }, { 7, "reserved" }, { 11, "payload" } };
	for (size_t i = 0; i < MWS_LENGTH(cases); i++) {
		struct mws_frame frame = query();
		packed[cases[i].at]++;
		assert_fault(frame, MWS_FROM_CLIENT, MWS_PHASE_GREETING, 701, true, cases[i].words);
	}
	struct mws_frame frame = query();
	frame.bytes.size = 11;
	assert_fault(frame, MWS_FROM_CLIENT, MWS_PHASE_GREETING, 701, true, "shorter");
	set_length(&frame, MWS_MAX_MESSAGE_SIZE + 1 - MWS_HEADER_SIZE);
	assert_fault(frame, MWS_FROM_CLIENT, MWS_PHASE_GREETING, 701, true, "limit");
}

static void a_misplaced_message_is_refused(void **state)
{
	struct mws_frame frame = query();
	assert_fault(frame, MWS_FROM_SERVER, MWS_PHASE_GREETING, 701, false, "may not send");
	assert_fault(frame, MWS_FROM_CLIENT, MWS_PHASE_ACTIVE, 702, false, "after login");
	frame.stream = MWS_STREAM_INPUT;
	assert_fault(frame, MWS_FROM_CLIENT, MWS_PHASE_GREETING, 701, false, "stream 2");
	frame = query();
	packed[5] = MWS_NULL;
	assert_fault(frame, MWS_FROM_CLIENT, MWS_PHASE_GREETING, 701, false, "unknown opcode 0");
	assert_fault(pack(&(struct mws_msg){ .type = MWS_BUDGET }), MWS_FROM_CLIENT,
		     MWS_PHASE_ACTIVE, 701, false, "unknown opcode");
}

static void our_payloads_may_grow_but_not_the_drafts(void **state)
{
	struct mws_frame frame = query();
	set_length(&frame, frame.bytes.size - MWS_HEADER_SIZE + 3);
	struct mws_fault fault;
	assert_true(unpack_copy(frame, &fault));

	frame = pack(&(struct mws_msg){ .type = MWS_AUTH_RESPONSE,
					.auth_response.mechanism = mws_text("PAM") });
	set_length(&frame, frame.bytes.size - MWS_HEADER_SIZE + 1);
	assert_fault(frame, MWS_FROM_CLIENT, MWS_PHASE_LOGIN, 701, true, "follow its end");
}

static void a_trace_shows_no_credential(void **state)
{
	struct mws_msg_auth_response response = { mws_text("PAM"), mws_text("secret") };
	char text[128];
	mws_record_format(&mws_spec_find(MWS_AUTH_RESPONSE)->schema, &response, text, sizeof(text));
	assert_string_equal(text, "mechanism=\"PAM\", credential=[6 bytes]");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_message_decodes_to_what_was_encoded),
		cmocka_unit_test(every_opcode_of_the_draft_is_described),
		cmocka_unit_test(damaged_messages_are_refused_or_within_limits),
		cmocka_unit_test(the_drafts_payloads_have_its_layout),
		cmocka_unit_test(a_bad_header_is_fatal),
		cmocka_unit_test(a_misplaced_message_is_refused),
		cmocka_unit_test(our_payloads_may_grow_but_not_the_drafts),
		cmocka_unit_test(a_trace_shows_no_credential),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
