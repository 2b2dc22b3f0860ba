#include "protocol/trust/sshsig.h"

#include <openssl/evp.h>
#include <string.h>

#define MAGIC "SSHSIG"
#define VERSION 1
#define OUR_HASH "sha512"

/* The namespace, a reserved string and the hash's name: in the signed bytes and in the whole. */
static void write_scope(struct mws_writer *writer, struct mws_bytes hash)
{
	mws_write_string(writer, MWS_SSH_STRING, mws_text(MWS_SSHSIG_NAMESPACE));
	mws_write_string(writer, MWS_SSH_STRING, mws_text(""));
	mws_write_string(writer, MWS_SSH_STRING, hash);
}

static bool write_signed(struct mws_bytes message, struct mws_bytes hash, struct mws_writer *writer)
{
	const EVP_MD *type = NULL;
	if (mws_bytes_equal(hash, mws_text("sha512")))
		type = EVP_sha512();
	else if (mws_bytes_equal(hash, mws_text("sha256")))
		type = EVP_sha256();
	uint8_t digest[EVP_MAX_MD_SIZE];
	unsigned size;
	if (!type || !EVP_Digest(message.data, message.size, digest, &size, type, NULL))
		return false;
	mws_write_bytes(writer, mws_text(MAGIC));
	write_scope(writer, hash);
	mws_write_string(writer, MWS_SSH_STRING, (struct mws_bytes){ digest, size });
	return !writer->failed;
}

bool mws_sshsig_write_signed(struct mws_bytes message, struct mws_writer *writer)
{
	return write_signed(message, mws_text(OUR_HASH), writer);
}

bool mws_sshsig_write(struct mws_bytes public_key, struct mws_bytes signature,
		      struct mws_writer *writer)
{
	mws_write_bytes(writer, mws_text(MAGIC));
	mws_write_uint(writer, 4, VERSION);
	mws_write_string(writer, MWS_SSH_STRING, public_key);
	write_scope(writer, mws_text(OUR_HASH));
	mws_write_string(writer, MWS_SSH_STRING, signature);
	return !writer->failed;
}

bool mws_sshsig_parse(struct mws_sshsig *sshsig, struct mws_bytes bytes)
{
	struct mws_reader reader = { .rest = bytes };
	struct mws_bytes magic = mws_read_bytes(&reader, strlen(MAGIC));
	uint32_t version = mws_read_uint(&reader, 4);
	sshsig->public_key = mws_read_string(&reader, MWS_SSH_STRING);
	struct mws_bytes namespace = mws_read_string(&reader, MWS_SSH_STRING);
	mws_read_string(&reader, MWS_SSH_STRING); /* reserved */
	sshsig->hash = mws_read_string(&reader, MWS_SSH_STRING);
	sshsig->signature = mws_read_string(&reader, MWS_SSH_STRING);
	return !reader.failed && !reader.rest.size && mws_bytes_equal(magic, mws_text(MAGIC)) &&
		version == VERSION && mws_bytes_equal(namespace, mws_text(MWS_SSHSIG_NAMESPACE));
}

bool mws_sshsig_verify(const struct mws_sshsig *sshsig, struct mws_bytes message)
{
	uint8_t space[MWS_SSHSIG_MAX_SIGNED_SIZE];
	struct mws_writer data = { .data = space, .capacity = sizeof(space) };
	return write_signed(message, sshsig->hash, &data) &&
		mws_ssh_key_verify(sshsig->public_key, mws_written(&data), sshsig->signature);
}
