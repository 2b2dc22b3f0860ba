#include "compositor/daemon/auth.h"

#include "protocol/trust/authorized.h"
#include <pwd.h>
#include <stdio.h>
#include <unistd.h>

bool auth_init(struct auth *auth, const char *keys_file, struct mws_error *error)
{
	const struct passwd *account = getpwuid(getuid());
	if (!account)
		return mws_fail(error, "user %u has no account on this machine", getuid());
	snprintf(auth->user, sizeof(auth->user), "%s", account->pw_name);
	struct mws_path expanded;
	return mws_path_in_config(&auth->devices_file, "authorized_devices", error) &&
		mws_path_expand(&expanded, keys_file, error) &&
		mws_path_in_home(&auth->keys_file, expanded.text, error);
}

bool auth_check_device(const struct auth *auth, const struct mws_fingerprint *device,
		       struct mws_error *refusal)
{
	return mws_authorized_devices_admit(auth->devices_file.text, device, refusal);
}

bool auth_check_key(const struct auth *auth, struct mws_bytes user, struct mws_bytes public_key,
		    struct mws_error *refusal)
{
	if (!mws_bytes_equal(user, mws_text(auth->user)))
		return mws_fail(refusal, "this mwsd serves only %s", auth->user);
	if (!mws_authorized_keys_admit(auth->keys_file.text, public_key, refusal))
		return false;
	return mws_ssh_key_is_usable(public_key) ||
		mws_fail(refusal, "it is too weak, or of a kind that is not supported");
}

bool auth_check_credential(const struct auth *auth, const struct mws_credential *credential,
			   const struct mws_login_scope *scope, struct mws_error *refusal)
{
	return auth_check_key(auth, credential->user, credential->sshsig.public_key, refusal) &&
		(mws_credential_verify(credential, scope) ||
		 mws_fail(refusal, "its signature is wrong"));
}
