#include "client/lib/keyring.h"

#include "protocol/trust/agent.h"
#include <stdio.h>
#include <string.h>
#include <unistd.h>

bool mws_keyring_init(struct mws_keyring *keyring, char *const *files, size_t count,
		      struct mws_error *error)
{
	static char *const usual[] = { "~/.ssh/id_ed25519", "~/.ssh/id_ecdsa", "~/.ssh/id_rsa" };
	keyring->files_were_named = count;
	if (!count) {
		files = usual;
		count = MWS_LENGTH(usual);
	}
	count = keyring->count = MWS_MIN(count, MWS_LENGTH(keyring->keys));
	for (size_t i = 0; i < count; i++) {
		keyring->keys[i] = (struct mws_user_key){ 0 };
		if (!mws_path_expand(&keyring->keys[i].name, files[i], error))
			return false;
	}
	return true;
}

struct mws_bytes mws_user_key_get_public(const struct mws_user_key *key)
{
	return (struct mws_bytes){ key->public_key, key->public_key_size };
}

static enum mws_key_file_kind inspect(struct mws_user_key *key, bool was_named)
{
	if (!was_named && access(key->name.text, F_OK) < 0)
		return MWS_KEY_FILE_UNUSABLE;
	struct mws_writer public_key = { .data = key->public_key,
					 .capacity = sizeof(key->public_key) };
	struct mws_error error;
	enum mws_key_file_kind kind = mws_key_file_inspect(key->name.text, &public_key, &error);
	if (kind == MWS_KEY_FILE_UNUSABLE)
		mws_log(MWS_LOG_INFO, "%s", error.text);
	else
		key->public_key_size = public_key.size;
	return kind;
}

struct loading {
	struct mws_keyring *keyring;
	enum mws_key_file_kind kinds[MWS_MAX_KEY_QUERIES];
};

static void add_agent_key(void *data, struct mws_bytes public_key, struct mws_bytes comment)
{
	struct loading *loading = data;
	struct mws_keyring *keyring = loading->keyring;
	if (!mws_ssh_key_is_usable(public_key))
		return;
	for (size_t i = 0; i < keyring->count; i++) {
		if (mws_bytes_equal(public_key, mws_user_key_get_public(&keyring->keys[i]))) {
			keyring->keys[i].in_agent = loading->kinds[i] != MWS_KEY_FILE_OPEN;
			return;
		}
	}
	if (keyring->count == MWS_LENGTH(keyring->keys)) {
		mws_log(MWS_LOG_DEBUG, "too many keys: leaving out %.*s", MWS_TEXT_ARGS(comment));
		return;
	}
	loading->kinds[keyring->count] = MWS_KEY_FILE_PUBLIC;
	struct mws_user_key *key = &keyring->keys[keyring->count++];
	*key = (struct mws_user_key){ .in_agent = true, .public_key_size = public_key.size };
	memcpy(key->public_key, public_key.data, public_key.size);
	snprintf(key->name.text, sizeof(key->name.text), "\"%.*s\" in the agent",
		 MWS_TEXT_ARGS(comment));
}

void mws_keyring_load(struct mws_keyring *keyring)
{
	struct loading loading = { .keyring = keyring };
	for (size_t i = 0; i < keyring->count; i++)
		loading.kinds[i] = inspect(&keyring->keys[i], keyring->files_were_named);
	struct mws_error error;
	/* A stale SSH_AUTH_SOCK is an everyday thing. */
	if (!mws_agent_list(add_agent_key, &loading, &error))
		mws_log(MWS_LOG_DEBUG, "%s", error.text);

	size_t kept = 0;
	for (size_t i = 0; i < keyring->count; i++) {
		struct mws_user_key *key = &keyring->keys[i];
		enum mws_key_file_kind kind = key->in_agent ? MWS_KEY_FILE_OPEN : loading.kinds[i];
		key->needs_passphrase = kind == MWS_KEY_FILE_LOCKED;
		if (kind == MWS_KEY_FILE_PUBLIC)
			mws_log(MWS_LOG_INFO,
				"%s is a public key, and no agent has its private half; use ssh-add",
				key->name.text);
		else if (kind != MWS_KEY_FILE_UNUSABLE)
			memmove(&keyring->keys[kept++], key, sizeof(*key));
	}
	keyring->count = kept;
}

enum mws_sign_result mws_user_key_sign(const struct mws_user_key *key, const char *passphrase,
				       struct mws_bytes message, struct mws_writer *sshsig,
				       struct mws_error *error)
{
	if (!key->in_agent)
		return mws_key_file_sign(key->name.text, passphrase, message, sshsig, error);
	return mws_agent_sign(mws_user_key_get_public(key), message, sshsig, error)
		? MWS_SIGN_DONE
		: MWS_SIGN_FAILED;
}
