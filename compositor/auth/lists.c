#include "compositor/auth/lists.h"

#include "compositor/ipc/privilege.h"
#include "protocol/trust/ssh_key.h"
#include "protocol/util/paths.h"
#include <errno.h>
#include <grp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define DEVICES_FILE ".config/mws/authorized_devices"

static const char *home_of(const struct passwd *account)
{
	const char *home = getuid() == 0 ? NULL : getenv("HOME");
	return home && *home ? home : account->pw_dir;
}

/* As in sshd: %u is the user, %h and "~" the home folder, and a relative name starts there. */
static bool expand(struct mws_path *path, struct mws_bytes name, const struct passwd *account,
		   struct mws_error *error)
{
	struct mws_writer out = { .data = (uint8_t *)path->text, .capacity = sizeof(path->text) };
	bool tilde = name.size > 1 && memcmp(name.data, "~/", 2) == 0;
	if (name.data[0] != '/' && (name.size < 2 || memcmp(name.data, "%h", 2) != 0)) {
		mws_write_bytes(&out, mws_text(home_of(account)));
		mws_write_uint(&out, 1, '/');
	}
	for (size_t i = tilde ? 2 : 0; i < name.size; i++) {
		int token = name.data[i] == '%' && i + 1 < name.size ? name.data[++i] : 0;
		if (token == 'u' || token == 'h')
			mws_write_bytes(
				&out, mws_text(token == 'u' ? account->pw_name : home_of(account)));
		else if (!token || token == '%')
			mws_write_uint(&out, 1, name.data[i]);
		else
			return mws_fail(error, "AuthorizedKeysFile has the unknown %%%c", token);
	}
	mws_write_uint(&out, 1, 0);
	return !out.failed || mws_fail(error, "the path of %.*s is too long", MWS_TEXT_ARGS(name));
}

/* Many systems give each user a group, and a umask that lets it write. */
static bool is_private_group(gid_t gid, const struct passwd *account)
{
	const struct group *group = gid == account->pw_gid ? getgrgid(gid) : NULL;
	if (!group || strcmp(group->gr_name, account->pw_name) != 0)
		return false;
	for (char **member = group->gr_mem; *member; member++)
		if (strcmp(*member, account->pw_name) != 0)
			return false;
	return true;
}

static bool is_guarded(const char *path, const struct passwd *account, struct mws_error *refusal)
{
	struct stat status;
	if (stat(path, &status) < 0)
		return mws_fail(refusal, "cannot examine %s: %s", path, strerror(errno));
	if (status.st_uid != 0 && status.st_uid != account->pw_uid)
		return mws_fail(refusal, "%s belongs to another user (StrictModes)", path);
	/* In a sticky folder, others cannot replace what is the user's. */
	if (S_ISDIR(status.st_mode) && status.st_mode & S_ISVTX)
		return true;
	if (status.st_mode & S_IWOTH ||
	    (status.st_mode & S_IWGRP && !is_private_group(status.st_gid, account)))
		return mws_fail(refusal, "others can write to %s (StrictModes); use chmod go-w",
				path);
	return true;
}

/* Resolves path, and checks it and each folder above it, as far as the home folder. */
static bool resolve(struct mws_path *path, const struct passwd *account, bool strict,
		    struct mws_error *refusal)
{
	struct mws_path real, home;
	struct stat status;
	if (!realpath(path->text, real.text) || stat(real.text, &status) < 0)
		return errno == ENOENT
			? mws_fail(refusal, "it is not in %s, which does not exist", path->text)
			: mws_fail(refusal, "cannot read %s: %s", path->text, strerror(errno));
	*path = real;
	if (!S_ISREG(status.st_mode))
		return mws_fail(refusal, "%s is not a regular file", path->text);
	if (!realpath(home_of(account), home.text))
		*home.text = '\0';
	while (strict && *real.text) {
		if (!is_guarded(real.text, account, refusal))
			return false;
		if (strcmp(real.text, home.text) == 0)
			break;
		*strrchr(real.text, '/') = '\0';
	}
	return true;
}

/* Whatever the result, end with leave. */
static bool enter(struct mws_path *path, struct mws_bytes name,
		  const struct mws_msg_check_begin *rules, const struct passwd *account,
		  struct mws_error *refusal)
{
	if (getuid() == 0 && initgroups(account->pw_name, account->pw_gid) < 0)
		return mws_fail(refusal, "cannot take the user's groups: %s", strerror(errno));
	return expand(path, name, account, refusal) &&
		privilege_borrow(account->pw_uid, account->pw_gid, refusal) &&
		resolve(path, account, rules->strict_modes, refusal);
}

static void leave(void)
{
	privilege_restore();
	if (getuid() == 0)
		setgroups(0, NULL);
}

bool lists_admit_device(const struct mws_msg_check_begin *rules, const struct passwd *account,
			struct mws_error *refusal)
{
	struct mws_fingerprint device;
	snprintf(device.text, sizeof(device.text), "%.*s", MWS_TEXT_ARGS(rules->device));
	struct mws_path path;
	bool admitted = enter(&path, mws_text(DEVICES_FILE), rules, account, refusal) &&
		mws_authorized_devices_admit(path.text, &device, refusal);
	leave();
	return admitted;
}

bool lists_admit_key(const struct mws_msg_check_begin *rules, const struct passwd *account,
		     struct mws_bytes key, uint8_t *needed_flags, struct mws_error *refusal)
{
	char address[UINT8_MAX + 1];
	snprintf(address, sizeof(address), "%.*s", MWS_TEXT_ARGS(rules->address));
	struct mws_key_use use = { .address = address, .now = time(NULL) };
	struct mws_path path;
	bool admitted = enter(&path, rules->keys_file, rules, account, refusal) &&
		mws_authorized_keys_admit(path.text, key, &use, refusal);
	leave();
	*needed_flags = use.needed_flags;
	return admitted &&
		(mws_ssh_key_is_usable(key) ||
		 mws_fail(refusal, "it is too weak, or of a kind that is not supported"));
}

bool lists_find(struct mws_path *path, const char *name, bool strict, const struct passwd *account,
		struct mws_error *refusal)
{
	return expand(path, mws_text(name), account, refusal) &&
		resolve(path, account, strict, refusal);
}
