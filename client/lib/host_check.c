#include "client/lib/host_check.h"

#include "protocol/trust/known_hosts.h"
#include "protocol/util/paths.h"

#define KNOWN_HOSTS "known_hosts"

static enum mws_host_verdict judge_new(const struct mws_target *target, const char *name,
				       const char *key, const char *file, struct mws_error *words)
{
	if (target->host_policy == MWS_HOST_POLICY_ACCEPT_NEW)
		return MWS_VERDICT_LEARN;
	if (target->host_policy == MWS_HOST_POLICY_ASK && !target->batch) {
		mws_fail(words,
			 "%s is not a known host. Its key is %s;\n"
			 "mwsd --fingerprint there should print the same.\n"
			 "Connect, and trust this key from now on (yes/no/[fingerprint])? ",
			 name, key);
		return MWS_VERDICT_ASK;
	}
	mws_fail(
		words,
		"%s is not a known host; if mwsd --fingerprint there prints this key, add the line "
		"to %s: %s %s",
		name, file, key, name);
	return MWS_VERDICT_REFUSE;
}

enum mws_host_verdict mws_host_check(const struct mws_target *target,
				     const struct mws_fingerprint *key, struct mws_error *words)
{
	struct mws_path file;
	if (!mws_path_in_config(&file, KNOWN_HOSTS, words))
		return MWS_VERDICT_REFUSE;
	struct mws_host_name name = mws_host_name(target->host, target->port);
	enum mws_host_status status = mws_known_hosts_check(file.text, &name, key, words);
	if (status == MWS_HOST_UNKNOWN)
		status = mws_known_hosts_check(MWS_SYSTEM_CONFIG_DIR "/" KNOWN_HOSTS, &name, key,
					       words);
	if (status == MWS_HOST_UNKNOWN)
		return judge_new(target, name.text, key->text, file.text, words);
	if (status == MWS_HOST_CHANGED)
		mws_fail(
			words,
			"the host key of %s has changed to %s: someone may be posing as that host; "
			"if mwsd --fingerprint there prints the new key, remove %s",
			name.text, key->text, words->text);
	return status == MWS_HOST_KNOWN ? MWS_VERDICT_TRUST : MWS_VERDICT_REFUSE;
}

bool mws_host_learn(const struct mws_target *target, const struct mws_fingerprint *key,
		    struct mws_error *error)
{
	struct mws_path file;
	struct mws_host_name name = mws_host_name(target->host, target->port);
	if (!mws_path_in_config(&file, KNOWN_HOSTS, error) ||
	    !mws_known_hosts_add(file.text, &name, key, error))
		return false;
	mws_log(MWS_LOG_INFO, "added %s (%s) to %s", name.text, key->text, file.text);
	return true;
}
