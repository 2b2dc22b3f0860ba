/* Keys and signatures, against OpenSSH's own tools. */
#include "protocol/trust/authorized.h"
#include "protocol/trust/base64.h"
#include "protocol/trust/credential.h"
#include "protocol/trust/key_file.h"
#include "protocol/util/lines.h"
#include "tests/unit/scratch.h"

#define KEYGEN "rm -f key key.pub && ssh-keygen -q -f key "
#define WRITER(size) ((struct mws_writer){ .data = (uint8_t[size]){ 0 }, .capacity = (size) })

static const char *const kinds[] = {
	"-t ed25519",      "-t ecdsa -b 256", "-t ecdsa -b 384",       "-t ecdsa -b 521",
	"-t ecdsa -m PEM", "-t rsa -b 2048",  "-t rsa -b 2048 -m PEM", "-t rsa -b 2048 -m PKCS8",
};
static struct mws_error error;

static bool verify(struct mws_bytes bytes, const char *message)
{
	struct mws_sshsig sshsig;
	return mws_sshsig_parse(&sshsig, bytes) && mws_sshsig_verify(&sshsig, mws_text(message));
}

static bool verify_ssh_keygen(const char *arguments)
{
	scratch_run("printf hello | ssh-keygen -q -Y sign -f key %s >theirs", arguments);
	size_t size;
	char *text = mws_file_read("theirs", &size, &error);
	struct mws_writer sshsig = WRITER(MWS_SSHSIG_MAX_SIZE);
	assert_non_null(text);
	assert_true(mws_base64_decode_block(text, "SSH SIGNATURE", &sshsig));
	free(text);
	return verify(mws_written(&sshsig), "hello");
}

static void test_every_kind_of_key_agrees_with_ssh_keygen(void **state)
{
	for (size_t i = 0; i < MWS_LENGTH(kinds); i++) {
		scratch_run(KEYGEN "-N '' %s", kinds[i]);
		assert_true(verify_ssh_keygen("-n mws"));
		scratch_run("mv key.pub authorized && sed -i 's/$/\\r/' key");

		struct mws_writer key = WRITER(MWS_SSH_MAX_KEY_SIZE);
		struct mws_writer sshsig = WRITER(MWS_SSHSIG_MAX_SIZE);
		assert_int_equal(mws_key_file_inspect("key", &key, &error), MWS_KEY_FILE_OPEN);
		assert_true(mws_authorized_keys_admit("authorized", mws_written(&key),
						      &(struct mws_key_use){ 0 }, &error));
		assert_int_equal(mws_key_file_sign("key", "", mws_text("hello"), &sshsig, &error),
				 MWS_SIGN_DONE);
		assert_true(verify(mws_written(&sshsig), "hello"));
		assert_false(verify(mws_written(&sshsig), "hellO"));
		scratch_write_bytes("raw", sshsig.data, sshsig.size);
		scratch_run("{ echo '-----BEGIN SSH SIGNATURE-----'; base64 raw; "
			    "echo '-----END SSH SIGNATURE-----'; } >ours && "
			    "printf hello | ssh-keygen -q -Y check-novalidate -n mws -s ours");
	}
}

static void test_namespace_and_hash(void **state)
{
	scratch_run(KEYGEN "-N '' -t ed25519");
	assert_true(verify_ssh_keygen("-n mws -O hashalg=sha256"));
	assert_false(verify_ssh_keygen("-n git"));
}

static void test_passphrases(void **state)
{
	static const char *const locked[] = { "-t ed25519 -a 1", "-t ecdsa -m PEM",
					      "-t ecdsa -m PKCS8" };
	for (size_t i = 0; i < MWS_LENGTH(locked); i++) {
		scratch_run(KEYGEN "-N ' sésame ouvre' %s && rm key.pub", locked[i]);
		struct mws_writer key = WRITER(MWS_SSH_MAX_KEY_SIZE);
		struct mws_writer sshsig = WRITER(MWS_SSHSIG_MAX_SIZE);
		struct mws_bytes message = mws_text("two\nlines");
		assert_int_equal(mws_key_file_inspect("key", &key, &error), MWS_KEY_FILE_LOCKED);
		assert_int_equal(key.size > 0, !strstr(locked[i], "-m"));
		assert_int_equal(mws_key_file_sign("key", "wrong", message, &sshsig, &error),
				 MWS_SIGN_WRONG_PASSPHRASE);
		assert_int_equal(
			mws_key_file_sign("key", " sésame ouvre", message, &sshsig, &error),
			MWS_SIGN_DONE);
		assert_true(verify(mws_written(&sshsig), "two\nlines"));
	}
}

static void expect_unusable(const char *reason)
{
	assert_int_equal(mws_key_file_inspect("key", &WRITER(MWS_SSH_MAX_KEY_SIZE), &error),
			 MWS_KEY_FILE_UNUSABLE);
	assert_contains(error.text, reason);
}

static void test_unusable_key_files(void **state)
{
	expect_unusable("No such file");
	scratch_run(KEYGEN "-N '' -t rsa -b 1024");
	expect_unusable("2048 bits or more");
	assert_false(verify_ssh_keygen("-n mws"));
	scratch_run(KEYGEN "-N '' -t ed25519 && chmod 644 key");
	expect_unusable("chmod 600 key");
	assert_int_equal(mws_key_file_inspect("key.pub", &WRITER(MWS_SSH_MAX_KEY_SIZE), &error),
			 MWS_KEY_FILE_PUBLIC);
	scratch_run("chmod 600 key && sed -i 4d key");
	expect_unusable("is not an Ed25519 key");
	scratch_write("key", "");
	expect_unusable("is not an Ed25519 key");
}

static bool accepts(struct mws_bytes bytes, const struct mws_login_scope *scope)
{
	struct mws_credential credential;
	struct mws_sshsig sshsig;
	struct mws_writer statement = WRITER(MWS_MAX_STATEMENT_SIZE);
	return mws_credential_parse(&credential, bytes) &&
		mws_credential_write_statement(credential.user, scope, &statement) &&
		mws_sshsig_parse(&sshsig, credential.sshsig) &&
		mws_sshsig_verify(&sshsig, mws_written(&statement));
}

static void test_a_credential_fits_one_login_only(void **state)
{
	static const char *const families[] = { "-t ed25519", "-t ecdsa", "-t rsa -b 2048" };
	uint64_t seed = 1;
	for (size_t i = 0; i < MWS_LENGTH(families); i++) {
		scratch_run(KEYGEN "-N '' %s", families[i]);
		struct mws_login_scope scope = { .host = { "SHA256:host" } };
		random_fill(&seed, scope.binding, sizeof(scope.binding));
		random_fill(&seed, scope.nonce, sizeof(scope.nonce));
		struct mws_writer statement = WRITER(MWS_MAX_STATEMENT_SIZE);
		struct mws_writer sshsig = WRITER(MWS_SSHSIG_MAX_SIZE);
		struct mws_writer bytes = WRITER(MWS_MAX_CREDENTIAL_SIZE);
		assert_true(mws_credential_write_statement(mws_text("chris"), &scope, &statement));
		assert_int_equal(
			mws_key_file_sign("key", "", mws_written(&statement), &sshsig, &error),
			MWS_SIGN_DONE);
		assert_true(mws_credential_write(mws_text("chris"), mws_written(&sshsig), &bytes));
		assert_true(accepts(mws_written(&bytes), &scope));

		uint8_t *parts[] = { scope.binding, scope.nonce, (uint8_t *)scope.host.text + 8 };
		for (size_t part = 0; part < MWS_LENGTH(parts); part++) {
			*parts[part] ^= 1;
			assert_false(accepts(mws_written(&bytes), &scope));
			*parts[part] ^= 1;
		}
		for (size_t at = 0; at < bytes.size; at++) {
			uint8_t bit = 1 << random_between(&seed, 0, 7);
			bytes.data[at] ^= bit;
			assert_false(accepts(mws_written(&bytes), &scope));
			bytes.data[at] ^= bit;
			assert_false(accepts((struct mws_bytes){ bytes.data, at }, &scope));
		}
		assert_false(accepts((struct mws_bytes){ bytes.data, bytes.size + 1 }, &scope));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		scratch_test(test_every_kind_of_key_agrees_with_ssh_keygen),
		scratch_test(test_namespace_and_hash),
		scratch_test(test_passphrases),
		scratch_test(test_unusable_key_files),
		scratch_test(test_a_credential_fits_one_login_only),
	};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
