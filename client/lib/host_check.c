#include "client/lib/host_check.h"

#include "protocol/trust/authority.h"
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
	struct mws_host_name name = mws_host_name(mws_target_get_name(target), target->port);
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

/* The user's authorities and the system's count alike. */
static enum mws_authority_status ask_authorities(const char *host, X509 *certificate,
						 struct mws_error *why)
{
	struct mws_path own;
	if (!mws_path_in_config(&own, "host", why))
		return MWS_AUTHORITY_BARRED;
	enum mws_authority_status status = mws_authority_check(own.text, certificate, host, why);
	struct mws_error system_why;
	enum mws_authority_status system_status =
		mws_authority_check(MWS_SYSTEM_CONFIG_DIR "/host", certificate, host, &system_why);
	if (system_status > status)
		*why = system_why;
	return MWS_MAX(status, system_status);
}

static enum mws_host_verdict refuse(const struct mws_target *target, const struct mws_error *why,
				    struct mws_error *words)
{
	mws_fail(words, "cannot trust %s: %s; ask its administrator", mws_target_get_name(target),
		 why->text);
	return MWS_VERDICT_REFUSE;
}

enum mws_host_verdict mws_host_check_certificate(const struct mws_target *target, X509 *certificate,
						 const struct mws_dane_answer *dane,
						 struct mws_error *words)
{
	bool in_dns = dane->status == MWS_DANE_FOUND && mws_tlsa_match(&dane->set, certificate);
	if (!in_dns &&
	    (dane->status != MWS_DANE_ABSENT || target->dane_policy == MWS_DANE_POLICY_REQUIRE))
		return refuse(target, &dane->why, words);
	struct mws_error why;
	enum mws_authority_status issued =
		ask_authorities(mws_target_get_name(target), certificate, &why);
	if (issued == MWS_AUTHORITY_BARRED)
		return refuse(target, &why, words);
	if (in_dns || issued == MWS_AUTHORITY_VALID)
		return MWS_VERDICT_TRUST;

	struct mws_fingerprint key;
	if (!mws_fingerprint_certificate(&key, certificate))
		return refuse(target, &(struct mws_error){ "its certificate is damaged" }, words);
	enum mws_host_verdict verdict = mws_host_check(target, &key, words);
	/* One host of a fleet must not pass for another by being taken as new. */
	return issued == MWS_AUTHORITY_UNFIT && verdict != MWS_VERDICT_TRUST
		? refuse(target, &why, words)
		: verdict;
}

bool mws_host_learn(const struct mws_target *target, const struct mws_fingerprint *key,
		    struct mws_error *error)
{
	struct mws_path file;
	struct mws_host_name name = mws_host_name(mws_target_get_name(target), target->port);
	if (!mws_path_in_config(&file, KNOWN_HOSTS, error) ||
	    !mws_known_hosts_add(file.text, &name, key, error))
		return false;
	mws_log(MWS_LOG_INFO, "added %s (%s) to %s", name.text, key->text, file.text);
	return true;
}
