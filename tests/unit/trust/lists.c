/* Identities, and the files that list them. */
#include "protocol/trust/authorized.h"
#include "protocol/trust/identity.h"
#include "protocol/trust/known_hosts.h"
#include "protocol/trust/secret_file.h"
#include "tests/unit/scratch.h"
#include <mws_protocol.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>

#define DIGITS_A "47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU"
#define A "SHA256:" DIGITS_A
#define B "SHA256:ypeBEsobvcr6wjGzmiPcTaeG7/gUfE5yuYB3ha/uSLs"
#define KEY "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEB"
#define OTHER_KEY "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgIC"

static const struct mws_fingerprint key_a = { A };
static struct mws_error error;

static void test_fingerprint_is_sha256(void **state)
{
	struct mws_fingerprint fingerprint;
	assert_true(mws_fingerprint_bytes(&fingerprint, mws_text("a")));
	assert_string_equal(fingerprint.text, B);
	assert_false(mws_fingerprint_parse(&fingerprint, A "A"));
	assert_false(mws_fingerprint_parse(&fingerprint, "SHA256:47DEQ"));
	assert_false(mws_fingerprint_parse(&fingerprint, DIGITS_A));
}

static void test_identity_is_made_once_and_kept_private(void **state)
{
	struct mws_identity first, second;
	assert_true(mws_identity_init(&first, "device.pem", &error));
	assert_true(mws_identity_init(&second, "device.pem", &error));
	assert_string_equal(first.fingerprint.text, second.fingerprint.text);
	mws_identity_finish(&first);
	mws_identity_finish(&second);
	scratch_run("test \"$(stat -c '%%a %%n' .config/mws/*)\" = '600 .config/mws/device.pem'");

	assert_int_equal(chmod(".config/mws/device.pem", 0640), 0);
	assert_false(mws_identity_init(&first, "device.pem", &error));
	assert_contains(error.text, "chmod 600");
	scratch_run("cd .config/mws && chmod 600 device.pem && truncate -s 300 device.pem");
	assert_false(mws_identity_init(&first, "device.pem", &error));
	assert_contains(error.text, "does not hold a P-256 key and its certificate");
}

static void test_the_first_secret_file_stays(void **state)
{
	assert_true(mws_secret_file_create("a/b", mws_text("first"), &error));
	assert_true(mws_secret_file_create("a/b", mws_text("second"), &error));
	scratch_run("test \"$(cat a/*)\" = first");
}

static enum mws_host_status check_host(const char *host, uint16_t port)
{
	struct mws_host_name name = mws_host_name(host, port);
	return mws_known_hosts_check("hosts", &name, &key_a, &error);
}

static void test_known_hosts(void **state)
{
	assert_int_equal(check_host("one", MWS_DEFAULT_PORT), MWS_HOST_UNKNOWN);
	scratch_write("hosts",
		      "\xef\xbb\xbf" B " one\r\n\r\n"
		      "sha256:" DIGITS_A "=\tONE,alias [two]:22 # three\r\n" B " two");
	assert_int_equal(check_host("one", MWS_DEFAULT_PORT), MWS_HOST_KNOWN);
	assert_int_equal(check_host("alias", MWS_DEFAULT_PORT), MWS_HOST_KNOWN);
	assert_int_equal(check_host("two", 22), MWS_HOST_KNOWN);
	assert_int_equal(check_host("one", 22), MWS_HOST_UNKNOWN);
	assert_int_equal(check_host("three", MWS_DEFAULT_PORT), MWS_HOST_UNKNOWN);
	assert_int_equal(check_host("two", MWS_DEFAULT_PORT), MWS_HOST_CHANGED);
	assert_string_equal(error.text, "line 4 of hosts");

	struct mws_host_name name = mws_host_name("::1", 7);
	assert_true(mws_known_hosts_add("hosts", &name, &key_a, &error));
	assert_true(mws_known_hosts_add("hosts", &name, &key_a, &error));
	assert_int_equal(check_host("::1", 7), MWS_HOST_KNOWN);
	assert_int_equal(check_host("two", MWS_DEFAULT_PORT), MWS_HOST_CHANGED);
	scratch_run("test $(grep -c ::1 hosts) = 1");
}

static void test_a_damaged_line_never_makes_a_host_new(void **state)
{
	scratch_write("hosts", "two " B "\n" A " one\n");
	assert_int_equal(check_host("one", MWS_DEFAULT_PORT), MWS_HOST_KNOWN);
	assert_int_equal(check_host("two", MWS_DEFAULT_PORT), MWS_HOST_UNREADABLE);
	assert_contains(error.text, "hosts line 1: expected");
}

static void test_a_full_disk_leaves_known_hosts_whole(void **state)
{
	scratch_write("hosts", B " two\n");
	struct rlimit before;
	getrlimit(RLIMIT_FSIZE, &before);
	signal(SIGXFSZ, SIG_IGN);
	setrlimit(RLIMIT_FSIZE, &(struct rlimit){ 70, before.rlim_max });
	struct mws_host_name name = mws_host_name("one", 1);
	bool added = mws_known_hosts_add("hosts", &name, &key_a, &error);
	setrlimit(RLIMIT_FSIZE, &before);
	assert_false(added);
	assert_contains(error.text, "cannot write hosts");
	scratch_run("test \"$(cat hosts)\" = '" B " two'");
}

static void test_authorized_devices(void **state)
{
	assert_false(mws_authorized_devices_admit("devices", &key_a, &error));
	scratch_write("devices", B " " A "\n# " A "\nSHA256:short\n");
	assert_false(mws_authorized_devices_admit("devices", &key_a, &error));
	assert_contains(error.text, "line 3 is not understood");
	scratch_write("devices", "junk\r\n" B "\r\n  " A " Chris's \"laptop\r\n");
	assert_true(mws_authorized_devices_admit("devices", &key_a, &error));
}

static void test_authorized_keys(void **state)
{
	static const struct {
		const char *text;
		const char *refusal;
	} cases[] = {
		{ KEY, NULL },
		{ "junk\r\n" OTHER_KEY "\r\n\t" KEY " a \"comment\r\n", NULL },
		{ "pty,x11-forwarding " KEY, NULL },
		{ KEY "\nrestrict " KEY, NULL },
		{ "restrict " OTHER_KEY "\n" KEY, NULL },
		{ "restrict " KEY "\n" KEY, "keys line 1: its options restrict it" },
		{ "\ncommand=\"echo \\\"a b\\\"\" " KEY, "keys line 2: its options restrict it" },
		{ "pty,from=\"10.0.0.1\" " KEY, "from= does not allow 192.0.2.7" },
		{ "FROM=\"10.0.0.1,192.0.2.*\",pty " KEY, NULL },
		{ "from=\"192.0.2.0/29\" " KEY, NULL },
		{ "from=\"192.0.2.0/30\" " KEY, "from=" },
		{ "from=\"*,!192.0.2.7\" " KEY, "from=" },
		{ "from=\"*,!*.example.org\" " KEY, "from=" },
		{ "from=\"*.example.org,192.0.2.7\" " KEY, NULL },
		{ "from=\"::/0\" " KEY, "from=" },
		{ "from=\"*,192.0.2.0/33\" " KEY, "from=" },
		{ "from=\"\" " KEY, "from=" },
		{ "from=\"*\",command=\"true\" " KEY, "cannot be enforced" },
		{ "from=192.0.2.7 " KEY, "malformed" },
		{ "from=\"*\"x " KEY, "malformed" },
		{ "expiry-time=\"202701150800Z\" " KEY, NULL },
		{ "expiry-time=\"20270115075959Z\" " KEY, "has passed" },
		{ "expiry-time=\"20270117\" " KEY, NULL },
		{ "expiry-time=\"20271340\" " KEY, "malformed" },
		{ "expiry-time=\"2099\" " KEY, "malformed" },
		{ "restrict,pty " KEY, "X11-forwarding" },
		{ "restrict,pty,X11-forwarding " KEY, NULL },
		{ "no-port-forwarding,no-agent-forwarding " KEY, NULL },
		{ "from=\"10.0.0.1\" " KEY "\nfrom=\"192.0.2.7\" " KEY, NULL },
		{ "no-pty " KEY, "its options restrict it" },
		{ "cert-authority " KEY, "its options restrict it" },
		{ "command=\"echo " KEY "\" " OTHER_KEY, "it is not in keys" },
		{ "command=\"open " KEY, "line 1 is not understood" },
		{ "restrict pty " KEY, "line 1 is not understood" },
		{ OTHER_KEY " " KEY, "it is not in keys" },
		{ "#" KEY, "it is not in keys" },
	};
	char line[] = KEY, *options;
	struct mws_key_use use = { .address = "192.0.2.7",
				   .now = 1800000000 }; /* 2027-01-15 08:00Z */
	uint8_t space[128];
	struct mws_writer key = { .data = space, .capacity = sizeof(space) };
	assert_true(mws_key_line_parse(line, &key, &options));
	for (size_t i = 0; i < MWS_LENGTH(cases); i++) {
		scratch_write("keys", cases[i].text);
		assert_int_equal(mws_authorized_keys_admit("keys", mws_written(&key), &use, &error),
				 !cases[i].refusal);
		if (cases[i].refusal)
			assert_contains(error.text, cases[i].refusal);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_fingerprint_is_sha256),
		scratch_test(test_identity_is_made_once_and_kept_private),
		scratch_test(test_the_first_secret_file_stays),
		scratch_test(test_known_hosts),
		scratch_test(test_a_damaged_line_never_makes_a_host_new),
		scratch_test(test_a_full_disk_leaves_known_hosts_whole),
		scratch_test(test_authorized_devices),
		scratch_test(test_authorized_keys),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
