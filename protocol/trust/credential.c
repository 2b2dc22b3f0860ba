#include "protocol/trust/credential.h"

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

bool mws_credential_parse(struct mws_credential *credential, struct mws_bytes bytes)
{
	struct mws_reader reader = { .rest = bytes };
	credential->user = mws_read_string(&reader, 1);
	return credential->user.size && mws_sshsig_parse(&credential->sshsig, reader.rest);
}

bool mws_credential_verify(const struct mws_credential *credential,
			   const struct mws_login_scope *scope)
{
	uint8_t space[MWS_MAX_STATEMENT_SIZE];
	struct mws_writer statement = { .data = space, .capacity = sizeof(space) };
	return mws_credential_write_statement(credential->user, scope, &statement) &&
		mws_sshsig_verify(&credential->sshsig, mws_written(&statement));
}
