/* Where OpenSSL's ways are not SSH's, or not what they seem. */
#include "protocol/trust/authority.h"
#include "protocol/trust/base64.h"
#include "protocol/trust/identity.h"
#include "protocol/trust/key_file.h"
#include "protocol/trust/ssh_key.h"
#include "protocol/trust/wiping.h"
#include "tests/unit/scratch.h"
#include <openssl/evp.h>

#define WRITER(size) ((struct mws_writer){ .data = (uint8_t[size]){ 0 }, .capacity = (size) })
#define P256 "openssl genpkey -quiet -algorithm EC -pkeyopt group:P-256"

static struct mws_error error;

static void test_a_hyphen_does_not_end_base64(void **state)
{
	assert_true(mws_base64_decode(mws_text("YWJj\r\nZA==\n"), &WRITER(64)));
	assert_false(mws_base64_decode(mws_text("YWJj-junk"), &WRITER(64)));
}

static void test_a_key_file_with_a_compressed_point(void **state)
{
	scratch_run(P256 " -out plain && openssl ec -in plain -conv_form compressed -out short "
			 "2>log");
	struct mws_writer plain = WRITER(MWS_SSH_MAX_KEY_SIZE),
			  other = WRITER(MWS_SSH_MAX_KEY_SIZE);
	assert_int_equal(mws_key_file_inspect("plain", &plain, &error), MWS_KEY_FILE_OPEN);
	assert_int_equal(mws_key_file_inspect("short", &other, &error), MWS_KEY_FILE_OPEN);
	assert_true(mws_bytes_equal(mws_written(&plain), mws_written(&other)));
}

static bool is_usable(const char *type, struct mws_bytes first, struct mws_bytes second)
{
	struct mws_writer key = WRITER(MWS_SSH_MAX_KEY_SIZE);
	mws_write_string(&key, MWS_SSH_STRING, mws_text(type));
	mws_write_string(&key, MWS_SSH_STRING, first);
	mws_write_string(&key, MWS_SSH_STRING, second);
	return mws_ssh_key_is_usable(mws_written(&key));
}

static void test_the_point_at_infinity_is_no_key(void **state)
{
	assert_false(is_usable("ecdsa-sha2-nistp256", mws_text("nistp256"),
			       (struct mws_bytes){ (uint8_t[]){ 0 }, 1 }));
}

static void test_an_rsa_exponent_of_one_is_no_key(void **state)
{
	uint8_t modulus[300];
	memset(modulus, 0x55, sizeof(modulus));
	struct mws_bytes n = { modulus, sizeof(modulus) };
	assert_true(is_usable("ssh-rsa", mws_text("\3"), n));
	assert_false(is_usable("ssh-rsa", mws_text("\1"), n));
}

/* Some agents drop them, and sshd puts them back. With 2050 bits, many have one. */
static void test_an_rsa_signature_without_its_leading_zeros(void **state)
{
	EVP_PKEY *key = EVP_PKEY_Q_keygen(NULL, NULL, "RSA", (size_t)2050);
	struct mws_writer public_key = WRITER(MWS_SSH_MAX_KEY_SIZE),
			  signature = WRITER(MWS_SSH_MAX_SIGNATURE_SIZE),
			  stripped = WRITER(MWS_SSH_MAX_SIGNATURE_SIZE);
	assert_true(mws_ssh_key_write_public(key, &public_key));
	uint32_t count = 0;
	struct mws_bytes data = { (const uint8_t *)&count, sizeof(count) };
	struct mws_reader value;
	do {
		count++;
		signature.size = stripped.size = 0;
		assert_true(mws_ssh_key_sign(key, data, &signature));
		struct mws_reader reader = { .rest = mws_written(&signature) };
		mws_write_string(&stripped, MWS_SSH_STRING,
				 mws_read_string(&reader, MWS_SSH_STRING));
		value = (struct mws_reader){ .rest = mws_read_string(&reader, MWS_SSH_STRING) };
	} while (mws_read_uint(&value, 1));
	EVP_PKEY_free(key);
	mws_write_string(&stripped, MWS_SSH_STRING, value.rest);
	assert_true(mws_ssh_key_verify(mws_written(&public_key), data, mws_written(&stripped)));
}

static void test_an_identity_whose_private_half_is_damaged(void **state)
{
	struct mws_identity identity;
	assert_true(mws_identity_init(&identity, "host.pem", &error));
	mws_identity_finish(&identity);
	/* The file's second line ends within the private number. */
	scratch_run("sed -i '2s/....$/AAAA/' .config/mws/host.pem");
	assert_false(mws_identity_init(&identity, "host.pem", &error));
	assert_contains(error.text, "restore it");
}

static void test_names_that_a_certificate_does_not_bear(void **state)
{
	struct mws_identity host;
	assert_true(mws_identity_init(&host, "host.pem", &error));
	mws_identity_finish(&host);
	scratch_run(P256
		    " -out ca.key && openssl req -x509 -key ca.key -subj /CN=ca -out a_ca.pem && "
		    "cd .config/mws && openssl req -x509 -key host.pem -subj /CN=h -out host.crt "
		    "-CA ~/a_ca.pem -CAkey ~/ca.key -addext 'subjectAltName=DNS:*.a.test,"
		    "DNS:x*.b.test' 2>log");
	assert_true(mws_identity_init(&host, "host.pem", &error));
	static const struct {
		const char *name;
		enum mws_authority_status status;
	} cases[] = {
		{ "xavier.a.test", MWS_AUTHORITY_VALID },
		{ "", MWS_AUTHORITY_UNFIT },
		{ "xavier.b.test", MWS_AUTHORITY_UNFIT },
		{ "xavier.a.test.", MWS_AUTHORITY_VALID },
		{ ".", MWS_AUTHORITY_UNFIT },
	};
	int wrong = 0;
	for (size_t i = 0; i < MWS_LENGTH(cases); i++)
		wrong |= (mws_authority_check("a", host.certificate, cases[i].name, &error) !=
			  cases[i].status)
			<< i;
	mws_identity_finish(&host);
	assert_int_equal(wrong, 0);
}

static void test_it_takes_our_allocator(void **state)
{
	assert_true(mws_openssl_wipes());
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_hyphen_does_not_end_base64),
		scratch_test(test_a_key_file_with_a_compressed_point),
		cmocka_unit_test(test_the_point_at_infinity_is_no_key),
		cmocka_unit_test(test_an_rsa_exponent_of_one_is_no_key),
		cmocka_unit_test(test_an_rsa_signature_without_its_leading_zeros),
		scratch_test(test_an_identity_whose_private_half_is_damaged),
		scratch_test(test_names_that_a_certificate_does_not_bear),
		cmocka_unit_test(test_it_takes_our_allocator),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
