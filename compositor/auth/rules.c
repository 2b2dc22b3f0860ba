#include "compositor/auth/rules.h"

#include "compositor/ipc/privilege.h"
#include "protocol/trust/pattern.h"
#include <fnmatch.h>
#include <grp.h>
#include <paths.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
	MAX_GROUPS = 65536,
};

/* Whether a line of the list is "NAME", or "NAME@ADDRESSES" with a match for both. */
static bool list_has(struct mws_bytes list, const char *name, struct mws_bytes address)
{
	char *text = mws_text_dup(list), *from = mws_text_dup(address);
	bool found = false;
	for (char *rest = text, *pattern; from && !found && (pattern = strsep(&rest, "\n"));) {
		found = fnmatch(pattern, name, FNM_NOESCAPE) == 0;
		char *at = strrchr(pattern, '@');
		if (found || !at)
			continue;
		*at = '\0';
		found = fnmatch(pattern, name, FNM_NOESCAPE) == 0 &&
			mws_address_matches(from, at + 1);
	}
	free(text);
	free(from);
	return found;
}

static bool list_has_group_of(struct mws_bytes list, const struct passwd *account,
			      struct mws_bytes address)
{
	int count = MAX_GROUPS;
	gid_t *groups = calloc(count, sizeof(*groups));
	if (!groups || getgrouplist(account->pw_name, account->pw_gid, groups, &count) < 0)
		count = 0;
	bool found = false;
	for (int i = 0; i < count && !found; i++) {
		const struct group *group = getgrgid(groups[i]);
		found = group && list_has(list, group->gr_name, address);
	}
	free(groups);
	return found;
}

static bool is_login_shell(const char *shell)
{
	const char *listed;
	while ((listed = getusershell()) && strcmp(listed, *shell ? shell : _PATH_BSHELL) != 0)
		continue;
	bool found = listed;
	endusershell();
	return found;
}

static bool suits_system_daemon(const struct mws_msg_check_begin *rules,
				const struct passwd *account, enum mws_proof proof,
				struct mws_error *refusal)
{
	if (account->pw_uid == 0 &&
	    (rules->root_login == MWS_ROOT_LOGIN_NO ||
	     (rules->root_login == MWS_ROOT_LOGIN_NO_PASSWORD && proof == MWS_PROOF_PASSWORD)))
		return mws_fail(refusal, "PermitRootLogin forbids it");
	if (strcmp(account->pw_name, ACCOUNT_LINK) == 0 ||
	    strcmp(account->pw_name, ACCOUNT_GREETER) == 0)
		return mws_fail(refusal, "the account is mwsd's own");
	return is_login_shell(account->pw_shell) ||
		mws_fail(refusal, "the shell %s is not in /etc/shells", account->pw_shell);
}

bool rules_admit(const struct mws_msg_check_begin *rules, const struct passwd *account,
		 enum mws_proof proof, struct mws_error *refusal)
{
	if (getuid() == 0 && !suits_system_daemon(rules, account, proof, refusal))
		return false;
	if (rules->allow_users.size &&
	    !list_has(rules->allow_users, account->pw_name, rules->address))
		return mws_fail(refusal, "the user is not in AllowUsers");
	return !rules->allow_groups.size ||
		list_has_group_of(rules->allow_groups, account, rules->address) ||
		mws_fail(refusal, "none of the user's groups is in AllowGroups");
}
