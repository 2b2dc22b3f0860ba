#include "protocol/trust/credential.h"

#include "protocol/util/utf8.h"
#include <mws_protocol.h>
#include <string.h>

bool mws_credential_write_statement(struct mws_bytes user, const struct mws_login_scope *scope,
				    struct mws_writer *writer)
{
	mws_write_string(writer, 1, user);
	mws_write_string(writer, 1, (struct mws_bytes){ scope->binding, sizeof(scope->binding) });
	mws_write_string(writer, 1, mws_text(scope->host.text));
	mws_write_string(writer, 1, (struct mws_bytes){ scope->nonce, sizeof(scope->nonce) });
	return !writer->failed;
}

bool mws_credential_write(struct mws_bytes user, struct mws_bytes sshsig, struct mws_writer *writer)
{
	mws_write_string(writer, 1, user);
	mws_write_bytes(writer, sshsig);
	return !writer->failed;
}

static bool is_user_name(struct mws_bytes user)
{
	return user.size && user.size <= MWS_MAX_USER_LENGTH &&
		mws_utf8_is_valid(user.data, user.size);
}

bool mws_credential_parse(struct mws_credential *credential, struct mws_bytes bytes)
{
	struct mws_reader reader = { .rest = bytes };
	credential->user = mws_read_string(&reader, 1);
	credential->sshsig = reader.rest;
	return is_user_name(credential->user) &&
		mws_sshsig_parse(&(struct mws_sshsig){ 0 }, reader.rest);
}

bool mws_password_credential_write(struct mws_bytes user, struct mws_bytes password,
				   struct mws_writer *writer)
{
	mws_write_bytes(writer, user);
	mws_write_uint(writer, 1, 0);
	mws_write_bytes(writer, password);
	mws_write_uint(writer, 1, 0);
	return !writer->failed;
}

static struct mws_bytes read_terminated(struct mws_reader *reader)
{
	size_t size = reader->rest.size;
	struct mws_bytes text =
		mws_read_bytes(reader, size ? strnlen((const char *)reader->rest.data, size) : 0);
	mws_read_uint(reader, 1);
	return text;
}

bool mws_password_credential_parse(struct mws_bytes bytes, struct mws_bytes *user,
				   struct mws_bytes *password)
{
	struct mws_reader reader = { .rest = bytes };
	*user = read_terminated(&reader);
	*password = read_terminated(&reader);
	return !reader.failed && !reader.rest.size && is_user_name(*user) &&
		password->size <= MWS_MAX_ANSWER_SIZE;
}
