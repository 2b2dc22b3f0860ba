/* Invitations, and what may pass to and from a guest. */
#include "protocol/sharing/allowed.h"
#include "protocol/sharing/invitation.h"
#include "protocol/wire/spec.h"
#include "tests/unit/test.h"
#include <string.h>

static struct mws_error error;

static struct mws_invitation make(uint8_t filler)
{
	struct mws_invitation invitation = { .pass = { .uid = UINT32_MAX - 1, .session_id = 7 },
					     .port = 49152 };
	memset(invitation.pass.secret, filler, sizeof(invitation.pass.secret));
	assert_true(mws_fingerprint_bytes(&invitation.host, (struct mws_bytes){ &filler, 1 }));
	return invitation;
}

static void test_an_invitation_is_one_word_that_reads_back(void **state)
{
	for (int filler = 0; filler < 256; filler++) {
		struct mws_invitation made = make(filler), read;
		struct mws_invitation_text text;
		assert_true(mws_invitation_format(&made, &text));
		assert_null(strpbrk(text.text, "+/= "));
		assert_true(mws_invitation_parse(&read, text.text, &error));
		assert_int_equal(read.pass.uid, made.pass.uid);
		assert_int_equal(read.pass.session_id, made.pass.session_id);
		assert_memory_equal(read.pass.secret, made.pass.secret, sizeof(made.pass.secret));
		assert_int_equal(read.port, made.port);
		assert_string_equal(read.host.text, made.host.text);
	}
}

static void test_a_damaged_invitation_is_refused(void **state)
{
	struct mws_invitation invitation = make(1);
	struct mws_invitation_text text;
	assert_true(mws_invitation_format(&invitation, &text));
	for (size_t i = 0; text.text[i]; i++) {
		static const char odd[] = { '*', '=', '\xff', '\0' };
		for (size_t k = 0; k < sizeof(odd); k++) {
			struct mws_invitation_text damaged = text;
			damaged.text[i] = odd[k];
			assert_false(mws_invitation_parse(&invitation, damaged.text, &error));
		}
	}
	char longer[4096];
	memset(longer, 'A', sizeof(longer) - 1);
	longer[sizeof(longer) - 1] = '\0';
	memcpy(longer, text.text, sizeof(text.text) - 1);
	assert_false(mws_invitation_parse(&invitation, longer, &error));
}

static void test_a_guests_name_is_cut_cleaned_and_required(void **state)
{
	char long_name[200] = "\033", name[MWS_MAX_GUEST_NAME + 1];
	for (size_t i = 1; i < 199; i += 2)
		memcpy(long_name + i, (char[]){ '\xc3', '\xa9' }, 2);
	uint8_t space[256];
	struct mws_writer writer = { .data = space, .capacity = sizeof(space) };
	struct mws_pass pass = { 0 };
	mws_guest_credential_write(&pass, long_name, &writer);
	assert_true(mws_guest_credential_parse(mws_written(&writer), &pass, name));
	assert_int_equal(strlen(name), MWS_MAX_GUEST_NAME - 1);
	assert_int_equal(name[0], '?');
	while (writer.size--)
		assert_false(mws_guest_credential_parse(mws_written(&writer), &pass, name));
	writer.size = 0;
	mws_guest_credential_write(&pass, "", &writer);
	assert_false(mws_guest_credential_parse(mws_written(&writer), &pass, name));
}

static void test_no_bulk_data_or_internal_message_passes_for_a_guest(void **state)
{
	for (uint16_t type = 0; type < UINT16_MAX; type++) {
		bool sends = mws_guest_may_send(type), receives = mws_guest_may_receive(type);
		if (!sends && !receives)
			continue;
		const struct mws_spec *spec = mws_spec_find(type);
		assert_non_null(spec);
		assert_int_not_equal(spec->route, MWS_ROUTE_BULK);
		assert_true(!sends || spec->senders & MWS_FROM_CLIENT);
		assert_true(!receives || spec->senders & MWS_FROM_SERVER);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_an_invitation_is_one_word_that_reads_back),
		cmocka_unit_test(test_a_damaged_invitation_is_refused),
		cmocka_unit_test(test_a_guests_name_is_cut_cleaned_and_required),
		cmocka_unit_test(test_no_bulk_data_or_internal_message_passes_for_a_guest),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
