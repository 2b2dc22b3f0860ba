/* Every message, from each sender in each phase, and the lists and texts inside messages. */
#include "protocol/desk/link.h"
#include "protocol/desk/menu.h"
#include "protocol/desk/text.h"
#include "protocol/transfer/types.h"
#include "protocol/util/utf8.h"
#include "protocol/wire/channel.h"
#include "protocol/wire/session_entry.h"
#include "tests/fuzz/fuzz.h"
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* What a part is, by its control byte. */
enum kind {
	PAYLOAD,
	CHANNEL, /* a channel's bytes, headers included */
	MENU,
	SESSIONS,
	LINK,
	TEXT,
	KIND_COUNT
};

static void check_shown(const char *text)
{
	fuzz_check(mws_utf8_is_valid(text, strlen(text)) && !strpbrk(text, "\a\b\r\x1b\x7f"));
}

static void visit_type(void *data, const char *type)
{
	mws_types_add(data, type);
}

static void check_fields(const struct mws_msg *msg)
{
	const struct mws_schema *schema = &mws_spec_find(msg->type)->schema;
	const char *record = (const char *)&msg->error;
	for (const struct mws_field *f = schema->fields; f < schema->fields + schema->count; f++) {
		if (f->kind == MWS_FIELD_UNSIGNED || f->kind == MWS_FIELD_SIGNED)
			continue;
		struct mws_bytes bytes = *(const struct mws_bytes *)(record + f->offset);
		fuzz_touch(bytes);
		if (f->kind == MWS_FIELD_NAMES)
			mws_types_each(bytes, visit_type, &(struct mws_types){ 0 });
	}
	char trace[200];
	mws_record_format(schema, record, trace, sizeof(trace));
	struct mws_msg *copy = mws_msg_dup(msg);
	fuzz_check(copy && mws_msg_equal(msg, copy));
	free(copy);
}

static bool take_frame(struct mws_frame frame)
{
	struct mws_msg msg;
	struct mws_fault fault;
	bool sound = mws_msg_unpack(frame, &msg, &fault) || fuzz_report(&fault);
	if (sound)
		check_fields(&msg);
	for (int sender = MWS_FROM_CLIENT; sender <= MWS_FROM_SERVER; sender *= 2) {
		for (int phase = MWS_PHASE_GREETING; phase <= MWS_PHASE_ACTIVE; phase *= 2) {
			if (mws_msg_receive(frame, sender, phase, &msg, &fault))
				fuzz_check(sound &&
					   (msg.type < MWS_OPCODE_PRIVATE_FIRST || msg.type > 999));
			else
				fuzz_report(&fault);
		}
	}
	return sound;
}

/* In two writes, so that a message may be split between reads. */
static bool take_channel(struct mws_bytes bytes, size_t first_size)
{
	int ends[2];
	fuzz_check(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0);
	struct mws_channel *channel = mws_channel_create(ends[0], 0);
	bool sound = true;
	for (size_t at = 0, size = first_size; at < bytes.size; at += size, size = bytes.size) {
		size = MWS_MIN(size, bytes.size - at);
		sound &= write(ends[1], bytes.data + at, size) >= 0 && mws_channel_read(channel);
		for (struct mws_frame frame; mws_channel_next(channel, &frame);)
			sound &= take_frame(frame);
	}
	mws_channel_destroy(channel);
	close(ends[1]);
	return sound;
}

static bool take_menu(struct mws_bytes bytes)
{
	struct mws_reader reader = { .rest = bytes };
	for (struct mws_menu_entry entry; mws_menu_read(&reader, &entry);)
		check_shown(entry.label);
	return mws_menu_is_valid(bytes);
}

static bool take_sessions(struct mws_bytes bytes)
{
	struct mws_reader reader = { .rest = bytes };
	for (struct mws_session_entry entry; reader.rest.size;) {
		if (!mws_session_entry_read(&entry, &reader))
			return false;
		check_shown(entry.command);
		check_shown(entry.programs);
		fuzz_touch(mws_text(mws_session_state_name(entry.state)));
	}
	return true;
}

static bool take_link(struct mws_bytes bytes)
{
	if (!mws_link_check(bytes, &(struct mws_error){ "" }))
		return false;
	char *link = mws_text_dup(bytes);
	fuzz_check(link && strlen(link) == bytes.size && *link != '-' && !strchr(link, ' '));
	check_shown(link);
	mws_link_is_loopback(link);
	free(link);
	return true;
}

static bool take_text(struct mws_bytes bytes, size_t capacity)
{
	char *out = malloc(capacity);
	fuzz_check(out && mws_utf8_sanitize(out, capacity, bytes.data, bytes.size) == strlen(out));
	check_shown(out);
	for (int form = MWS_TEXT_LINE; form <= MWS_TEXT_MARKUP; form++)
		check_shown(mws_text_clean(out, capacity, bytes, form));
	fuzz_check(!strpbrk(out, "<>"));
	free(out);
	mws_icon_name_is_valid(bytes);
	return mws_utf8_is_valid(bytes.data, bytes.size);
}

static bool take(enum kind kind, struct mws_bytes bytes, size_t number)
{
	switch (kind) {
	case CHANNEL:
		return take_channel(bytes, number);
	case MENU:
		return take_menu(bytes);
	case SESSIONS:
		return take_sessions(bytes);
	case LINK:
		return take_link(bytes);
	default:
		return take_text(bytes, number);
	}
}

bool fuzz_run(struct mws_bytes input)
{
	struct fuzz_parts parts = { .rest = input };
	bool sound = true;
	if (input.size && input.data[0] % KIND_COUNT == PAYLOAD)
		for (struct mws_frame frame; fuzz_next_frame(&parts, &frame);)
			sound &= take_frame(frame);
	while (fuzz_next_part(&parts))
		sound &= take(parts.control % KIND_COUNT, parts.part,
			      1 + parts.control / KIND_COUNT);
	return sound;
}

/* Every field gets a small value, so a new message has its seed as soon as it is described. */
static void sow_message(uint16_t type, const struct mws_spec *spec)
{
	static uint8_t letters[MWS_MAX_MESSAGE_SIZE];
	memset(letters, 'a', sizeof(letters));
	struct mws_writer part = FUZZ_WRITER;
	mws_write_uint(&part, 2, mws_route_stream(spec->route));
	mws_write_uint(&part, 2, type);
	for (size_t i = 0; i < spec->schema.count; i++) {
		const struct mws_field *field = &spec->schema.fields[i];
		size_t small = MWS_MIN((uint64_t)MWS_MAX(field->min, 2), field->max);
		if (field->kind == MWS_FIELD_UNSIGNED || field->kind == MWS_FIELD_SIGNED)
			mws_write_uint(&part, field->width, small);
		else if (field->kind == MWS_FIELD_NAMES)
			mws_write_bytes(&part, mws_text("\2\3a/b\1c"));
		else if (field->width)
			mws_write_string(&part, field->width, (struct mws_bytes){ letters, small });
		else
			mws_write_bytes(&part, (struct mws_bytes){ letters, small });
	}
	fuzz_add_part(PAYLOAD, mws_written(&part));
	fuzz_end_seed();
}

static void sow(enum kind kind, struct mws_bytes bytes)
{
	fuzz_add_part(kind + 20 * KIND_COUNT, bytes);
	fuzz_end_seed();
}

void fuzz_sow(void)
{
	for (uint32_t type = 0; type <= UINT16_MAX; type++)
		if (mws_spec_find(type))
			sow_message(type, mws_spec_find(type));

	struct mws_writer channel = FUZZ_WRITER, menu = FUZZ_WRITER, sessions = FUZZ_WRITER;
	for (uint8_t i = 1; i <= 3; i++) {
		mws_write_uint(&channel, 2, MWS_STREAM_CONTROL);
		mws_msg_pack(&(struct mws_msg){ .type = MWS_QUERY }, &channel,
			     &(struct mws_frame){ 0 });
		mws_menu_write(&menu, &(struct mws_menu_entry){ i, i, 0, "_Quit" });
		mws_session_entry_write(&(struct mws_session_entry){ .id = i, .command = "kate" },
					&sessions);
	}
	sow(CHANNEL, mws_written(&channel));
	sow(MENU, mws_written(&menu));
	sow(SESSIONS, mws_written(&sessions));
	sow(LINK, mws_text("https://chris@[::1]:8080/a%20b?c=d#e"));
	sow(LINK, mws_text("mailto:chris@example.org?subject=a&body=b"));
	sow(TEXT, mws_text("<b>é\t€\n\xe2\x80\xae😀&"));
}
