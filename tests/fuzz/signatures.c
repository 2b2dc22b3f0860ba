/* Credentials, invitations, SSH keys and signatures, and TLSA records. */
#include "protocol/sharing/invitation.h"
#include "protocol/trust/credential.h"
#include "protocol/trust/tlsa.h"
#include "tests/fuzz/fuzz.h"
#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <stdlib.h>
#include <string.h>

/* What a part is, by its control byte. */
enum kind {
	KEY_CREDENTIAL,
	KEY, /* for the signatures that follow */
	SIGNATURE,
	PRIVATE_KEY,
	PASSWORD,
	INVITATION,
	GUEST,
	TLSA,
	KIND_COUNT
};

static const uint8_t statement[] = "what is signed";
static const uint8_t secret[32] = "not a secret";

static EVP_PKEY *make_ed25519(void)
{
	return EVP_PKEY_new_raw_private_key(EVP_PKEY_ED25519, NULL, secret, sizeof(secret));
}

/* Ed25519 has one signature for a key and a message, so any other that verifies is a forgery. */
static void check_genuine(struct mws_bytes public_key, struct mws_bytes signature)
{
	struct mws_writer own_key = FUZZ_WRITER, own_signature = FUZZ_WRITER;
	EVP_PKEY *key = make_ed25519();
	fuzz_check(mws_ssh_key_write_public(key, &own_key) &&
		   mws_ssh_key_sign(key, FUZZ_BYTES(statement), &own_signature));
	EVP_PKEY_free(key);
	fuzz_check(!mws_bytes_equal(public_key, mws_written(&own_key)) ||
		   mws_bytes_equal(signature, mws_written(&own_signature)));
}

static bool take_signature(struct mws_bytes public_key, struct mws_bytes signature)
{
	if (!mws_ssh_key_verify(public_key, FUZZ_BYTES(statement), signature))
		return false;
	fuzz_check(mws_ssh_key_is_usable(public_key));
	mws_ssh_signature_get_flags(signature);
	check_genuine(public_key, signature);
	return true;
}

static bool take_credential(struct mws_bytes bytes)
{
	struct mws_credential credential;
	struct mws_sshsig sshsig;
	if (!mws_credential_parse(&credential, bytes))
		return false;
	fuzz_check(mws_sshsig_parse(&sshsig, credential.sshsig));
	fuzz_check(!memchr(credential.user.data, 0, credential.user.size));
	return mws_sshsig_verify(&sshsig, FUZZ_BYTES(statement));
}

static bool take_private_key(struct mws_bytes bytes)
{
	EVP_PKEY *key = mws_ssh_key_read_private(&(struct mws_reader){ .rest = bytes });
	bool sound = key && mws_ssh_key_write_public(key, &(struct mws_writer)FUZZ_WRITER) &&
		mws_ssh_key_sign(key, FUZZ_BYTES(statement), &(struct mws_writer)FUZZ_WRITER);
	EVP_PKEY_free(key);
	return sound;
}

static bool take_password(struct mws_bytes bytes)
{
	struct mws_bytes user, password;
	struct mws_writer again = FUZZ_WRITER;
	if (!mws_password_credential_parse(bytes, &user, &password))
		return false;
	mws_password_credential_write(user, password, &again);
	fuzz_check(mws_bytes_equal(bytes, mws_written(&again)));
	return true;
}

static bool take_invitation(struct mws_bytes bytes)
{
	char *text = mws_text_dup(bytes);
	struct mws_invitation invitation;
	bool sound = mws_invitation_parse(&invitation, text, &(struct mws_error){ "" });
	free(text);
	fuzz_check(!sound ||
		   mws_invitation_format(&invitation, &(struct mws_invitation_text){ 0 }));
	return sound;
}

static bool take_guest(struct mws_bytes bytes)
{
	char name[MWS_MAX_GUEST_NAME + 1];
	bool sound = mws_guest_credential_parse(bytes, &(struct mws_pass){ 0 }, name);
	fuzz_check(!sound || (*name && !strpbrk(name, "\n\r\x1b")));
	return sound;
}

bool fuzz_run(struct mws_bytes input)
{
	struct fuzz_parts parts = { .rest = input };
	struct mws_writer key = FUZZ_WRITER;
	struct mws_tlsa_set set = { 0 };
	bool sound = true;
	while (fuzz_next_part(&parts)) {
		size_t records = set.count;
		switch (parts.control % KIND_COUNT) {
		case KEY_CREDENTIAL:
			sound &= take_credential(parts.part);
			break;
		case KEY:
			key.size = 0;
			mws_write_bytes(&key, parts.part);
			sound &= mws_ssh_key_is_usable(parts.part);
			break;
		case SIGNATURE:
			sound &= take_signature(mws_written(&key), parts.part);
			break;
		case PRIVATE_KEY:
			sound &= take_private_key(parts.part);
			break;
		case PASSWORD:
			sound &= take_password(parts.part);
			break;
		case INVITATION:
			sound &= take_invitation(parts.part);
			break;
		case GUEST:
			sound &= take_guest(parts.part);
			break;
		default:
			mws_tlsa_add(&set, parts.part);
			sound &= set.count > records;
		}
	}
	return sound;
}

static void sow(enum kind kind, struct mws_bytes bytes)
{
	fuzz_add_part(kind, bytes);
	fuzz_end_seed();
}

static void write_number(const EVP_PKEY *key, const char *name, struct mws_writer *writer)
{
	BIGNUM *number = NULL;
	fuzz_check(EVP_PKEY_get_bn_param(key, name, &number));
	size_t size = BN_num_bytes(number) + 1;
	mws_write_uint(writer, MWS_SSH_STRING, size);
	BN_bn2binpad(number, mws_write_space(writer, size), size);
	BN_free(number);
}

static void sow_private_key(const EVP_PKEY *key, struct mws_bytes public_key)
{
	static const char *const rsa_numbers[] = {
		OSSL_PKEY_PARAM_RSA_N,       OSSL_PKEY_PARAM_RSA_E,
		OSSL_PKEY_PARAM_RSA_D,       OSSL_PKEY_PARAM_RSA_COEFFICIENT1,
		OSSL_PKEY_PARAM_RSA_FACTOR1, OSSL_PKEY_PARAM_RSA_FACTOR2,
	};
	struct mws_writer private = FUZZ_WRITER;
	if (EVP_PKEY_is_a(key, "RSA")) {
		mws_write_string(&private, MWS_SSH_STRING, mws_ssh_key_get_type(public_key));
		for (size_t i = 0; i < MWS_LENGTH(rsa_numbers); i++)
			write_number(key, rsa_numbers[i], &private);
	} else if (EVP_PKEY_is_a(key, "EC")) {
		mws_write_bytes(&private, public_key);
		write_number(key, OSSL_PKEY_PARAM_PRIV_KEY, &private);
	} else {
		mws_write_bytes(&private, public_key);
		mws_write_string(&private, MWS_SSH_STRING, FUZZ_BYTES(secret));
	}
	sow(PRIVATE_KEY, mws_written(&private));
}

/* Owns key. */
static void sow_key(EVP_PKEY *key)
{
	struct mws_writer public = FUZZ_WRITER, plain = FUZZ_WRITER, data = FUZZ_WRITER,
			  signature = FUZZ_WRITER, sshsig = FUZZ_WRITER, credential = FUZZ_WRITER;
	fuzz_check(key && mws_ssh_key_write_public(key, &public) &&
		   mws_ssh_key_sign(key, FUZZ_BYTES(statement), &plain) &&
		   mws_sshsig_write_signed(FUZZ_BYTES(statement), &data) &&
		   mws_ssh_key_sign(key, mws_written(&data), &signature) &&
		   mws_sshsig_write(mws_written(&public), mws_written(&signature), &sshsig) &&
		   mws_credential_write(mws_text("chris"), mws_written(&sshsig), &credential));
	sow(KEY_CREDENTIAL, mws_written(&credential));
	fuzz_add_part(KEY, mws_written(&public));
	sow(SIGNATURE, mws_written(&plain));
	sow_private_key(key, mws_written(&public));
	EVP_PKEY_free(key);
}

/* The same Ed25519 key, as a token would hold it and sign with it (OpenSSH's PROTOCOL.u2f). */
static void sow_security_key(void)
{
	struct mws_bytes type = mws_text("sk-ssh-ed25519@openssh.com"), use = mws_text("ssh:");
	struct mws_writer public = FUZZ_WRITER, data = FUZZ_WRITER, inner = FUZZ_WRITER,
			  signature = FUZZ_WRITER;
	static const uint8_t trailer[] = { MWS_SSH_FLAG_TOUCHED, 0, 0, 0, 1 };
	EVP_PKEY *key = make_ed25519();
	mws_write_string(&public, MWS_SSH_STRING, type);
	mws_write_uint(&public, MWS_SSH_STRING, 32);
	EVP_PKEY_get_raw_public_key(key, mws_write_space(&public, 32), &(size_t){ 32 });
	mws_write_string(&public, MWS_SSH_STRING, use);
	EVP_Digest(use.data, use.size, mws_write_space(&data, 32), NULL, EVP_sha256(), NULL);
	mws_write_bytes(&data, FUZZ_BYTES(trailer));
	EVP_Digest(statement, sizeof(statement), mws_write_space(&data, 32), NULL, EVP_sha256(),
		   NULL);
	fuzz_check(mws_ssh_key_sign(key, mws_written(&data), &inner));
	struct mws_reader reader = { .rest = mws_written(&inner) };
	mws_read_string(&reader, MWS_SSH_STRING);
	mws_write_string(&signature, MWS_SSH_STRING, type);
	mws_write_bytes(&signature, reader.rest);
	mws_write_bytes(&signature, FUZZ_BYTES(trailer));
	fuzz_add_part(KEY, mws_written(&public));
	sow(SIGNATURE, mws_written(&signature));
	EVP_PKEY_free(key);
}

static void sow_guest(void)
{
	struct mws_invitation invitation = { .pass = { 1000, 2, { 3 } }, .port = 7 };
	struct mws_invitation_text text;
	struct mws_writer credential = FUZZ_WRITER;
	fuzz_check(mws_fingerprint_bytes(&invitation.host, FUZZ_BYTES(secret)) &&
		   mws_invitation_format(&invitation, &text));
	sow(INVITATION, mws_text(text.text));
	mws_guest_credential_write(&invitation.pass, "Zoë", &credential);
	sow(GUEST, mws_written(&credential));
}

void fuzz_sow(void)
{
	sow_guest();
	sow_key(make_ed25519());
	sow_key(EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-256"));
	sow_key(EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-521"));
	sow_key(EVP_PKEY_Q_keygen(NULL, NULL, "RSA", (size_t)MWS_SSH_MIN_RSA_BITS));
	sow_security_key();
	sow(PASSWORD, FUZZ_BYTES("chris\0sesame"));
	sow(TLSA, mws_text("\003\001\001a SHA-256 digest is of this size"));
}
