#include "protocol/trust/greeting.h"
#include "protocol/trust/identity.h"
#include "protocol/trust/tlsa.h"
#include "protocol/util/lines.h"
#include "tests/unit/scratch.h"

#define KEY "SHA256:47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU"

static struct mws_error error;

/* The record's value is what the command prints. */
static bool matches(const X509 *certificate, const char *fields, const char *command, int cut)
{
	scratch_run("(printf '%s'; cd .config/mws; %s) >record", fields, command);
	size_t size;
	char *rdata = mws_file_read("record", &size, &error);
	struct mws_tlsa_set set = { 0 };
	mws_tlsa_add(&set, (struct mws_bytes){ (uint8_t *)rdata, size - cut });
	free(rdata);
	return mws_tlsa_match(&set, certificate);
}

#define CERTIFICATE "openssl x509 -in a.pem -outform DER"
#define PUBLIC_KEY "openssl pkey -in a.pem -pubout -outform DER"
#define SHA(bits) " | openssl dgst -binary -sha" #bits

static void test_every_form_of_record(void **state)
{
	static const char *const forms[][2] = {
		{ "\\3\\0\\0", CERTIFICATE },          { "\\3\\0\\1", CERTIFICATE SHA(256) },
		{ "\\3\\0\\2", CERTIFICATE SHA(512) }, { "\\3\\1\\0", PUBLIC_KEY },
		{ "\\3\\1\\1", PUBLIC_KEY SHA(256) },  { "\\3\\1\\2", PUBLIC_KEY SHA(512) },
	};
	struct mws_identity a, b;
	assert_true(mws_identity_init(&a, "a.pem", &error));
	assert_true(mws_identity_init(&b, "b.pem", &error));
	for (size_t i = 0; i < MWS_LENGTH(forms); i++) {
		assert_true(matches(a.certificate, forms[i][0], forms[i][1], 0));
		assert_false(matches(a.certificate, forms[i][0], forms[i][1], 1));
		assert_false(matches(b.certificate, forms[i][0], forms[i][1], 0));
	}
	static const char *const unusable[] = { "\\1\\1\\1", "\\2\\1\\1", "\\3\\2\\1",
						"\\3\\1\\3" };
	for (size_t i = 0; i < MWS_LENGTH(unusable); i++)
		assert_false(matches(a.certificate, unusable[i], PUBLIC_KEY SHA(256), 0));
	assert_false(matches(a.certificate, "\\3\\1", "true", 0));
	mws_identity_finish(&a);
	mws_identity_finish(&b);
}

static void test_records_and_names_have_limits(void **state)
{
	struct mws_tlsa_set set = { 0 };
	for (int i = 0; i <= MWS_TLSA_MAX_RECORDS; i++)
		mws_tlsa_add(&set, (struct mws_bytes){ (uint8_t[]){ 3, 1, 0, i }, 4 });
	assert_int_equal(set.count, MWS_TLSA_MAX_RECORDS);

	struct mws_tlsa_name name;
	assert_true(mws_tlsa_name_host(&name, "xavier.lab.", 5000, &error));
	assert_string_equal(name.text, "_5000._sctp.xavier.lab.");
	char long_label[65] = "", long_name[250] = "";
	memset(long_label, 'a', sizeof(long_label) - 1);
	for (size_t i = 0; i < sizeof(long_name) - 1; i++)
		long_name[i] = i % 2 ? '.' : 'a';
	const char *const bad[] = { "", ".", ".a", "a..b", "a b", "a\\.b", long_label, long_name };
	for (size_t i = 0; i < MWS_LENGTH(bad); i++)
		assert_false(mws_tlsa_name_host(&name, bad[i], 1, &error));
}

/* A byte at a time. */
static enum mws_greeting_state feed(const char *text, struct mws_greeting *greeting)
{
	int ends[2];
	assert_int_equal(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
	struct mws_greeting_reader reader = { 0 };
	enum mws_greeting_state result = MWS_GREETING_INCOMPLETE;
	for (; result == MWS_GREETING_INCOMPLETE; text++) {
		assert_true(*text ? write(ends[0], text, 1) == 1 : shutdown(ends[0], SHUT_WR) == 0);
		result = mws_greeting_read(&reader, ends[1], greeting, &error);
	}
	close(ends[0]);
	close(ends[1]);
	return result;
}

static void test_greetings(void **state)
{
	struct mws_greeting greeting;
	assert_int_equal(feed("motd\r\n\nMWS1 " KEY " 7 abc ::1 later\n", &greeting),
			 MWS_GREETING_READ);
	assert_string_equal(greeting.host.text, KEY);
	assert_int_equal(greeting.port, 7);
	assert_string_equal(greeting.ticket.text, "abc");
	assert_string_equal(greeting.address, "::1");
	assert_int_equal(feed("MWS1 " KEY " 0 - -\n", &greeting), MWS_GREETING_READ);
	assert_string_equal(greeting.ticket.text, "");

	assert_int_equal(feed("MWS1 " KEY " 7 - -", &greeting), MWS_GREETING_CUT_OFF);
	static const char *const bad[] = {
		"MWS1 \n",
		"MWS1 " KEY " 7 -\n",
		"MWS1 " KEY " 65536 - -\n",
		"MWS1 " KEY " 7x - -\n",
		"MWS1 SHA256:short 7 - -\n",
		"MWS1 " KEY " 7 " KEY " -\n",
		"MWS1 " KEY " 7 - -\r\n",
	};
	for (size_t i = 0; i < MWS_LENGTH(bad); i++)
		assert_int_equal(feed(bad[i], &greeting), MWS_GREETING_BAD);
	assert_contains(error.text, "a terminal");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		scratch_test(test_every_form_of_record),
		cmocka_unit_test(test_records_and_names_have_limits),
		cmocka_unit_test(test_greetings),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
