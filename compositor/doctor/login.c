/* What a login needs on this machine: helpers, accounts, keys and lists. */
#include "compositor/auth/lists.h"
#include "compositor/daemon/preflight.h"
#include "compositor/doctor/checks.h"
#include "compositor/ipc/privilege.h"
#include "protocol/trust/identity.h"
#include "protocol/trust/ssh_key.h"
#include "protocol/util/lines.h"
#include <errno.h>
#include <openssl/x509.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
	RENEWAL_DAYS = 14,
};

struct mws_finding check_helpers(const struct patient *patient)
{
	struct mws_error error;
	return preflight_find_helpers(&error)
		? mws_finding(MWS_GRADE_OK, "all are there, of version " MWS_VERSION)
		: mws_finding(MWS_GRADE_FAILURE, "%s", error.text);
}

static struct mws_finding judge_host_key(const struct patient *patient,
					 const struct mws_identity *host, const char *path)
{
	int days = 0, seconds = 0;
	ASN1_TIME_diff(&days, &seconds, NULL, X509_get0_notAfter(host->certificate));
	if (days < 0 || seconds < 0)
		return mws_finding(MWS_GRADE_FAILURE,
				   "host.crt has expired; renew it, as mws-fleet(7) says");
	if (days < RENEWAL_DAYS)
		return mws_finding(
			MWS_GRADE_WARNING,
			"host.crt expires within %d days; renew it, as mws-fleet(7) says",
			RENEWAL_DAYS);
	if (patient->is_running &&
	    !mws_fingerprint_equal(&host->fingerprint, &patient->greeting.host))
		return mws_finding(MWS_GRADE_WARNING,
				   "%s is not the key that mwsd is using; restore the old file, or "
				   "restart mwsd and have every terminal learn the new key",
				   path);
	return mws_finding(MWS_GRADE_OK, "%s, in %s", host->fingerprint.text, path);
}

struct mws_finding check_host_key(const struct patient *patient)
{
	if (patient->is_served)
		return mws_finding(MWS_GRADE_NOTE,
				   "%s, of the system's mwsd; to check its files, PAM and the "
				   "firewall too, run mwsctl doctor as root",
				   patient->greeting.host.text);
	struct mws_path path;
	struct mws_error error;
	if (!mws_path_in_config(&path, "host.pem", &error))
		return mws_finding(MWS_GRADE_FAILURE, "%s", error.text);
	if (access(path.text, F_OK) < 0 && errno == ENOENT)
		return patient->is_running
			? mws_finding(
				  MWS_GRADE_WARNING,
				  "%s is gone, so a restart would change the host's key; restore it",
				  path.text)
			: mws_finding(MWS_GRADE_NOTE,
				      "there is no %s yet; start mwsd, which makes it", path.text);
	struct mws_identity host;
	if (!mws_identity_init(&host, "host.pem", &error))
		return mws_finding(MWS_GRADE_FAILURE, "%s%s", error.text,
				   strchr(error.text, ';') ? "" : "; mend or restore that file");
	struct mws_finding finding = judge_host_key(patient, &host, path.text);
	mws_identity_finish(&host);
	return finding;
}

struct mws_finding check_modes(const struct patient *patient)
{
	static const char *const names[] = {
		"",         "mwsd.conf",     "authorized_devices", "host.pem",
		"host.crt", "device_ca.pem", "device_crl.pem",
	};
	if (patient->is_served)
		return (struct mws_finding){ 0 };
	struct mws_path path;
	for (size_t i = 0; i < MWS_LENGTH(names); i++) {
		struct stat status;
		if (!mws_path_in_config(&path, names[i], &(struct mws_error){ "" }) ||
		    stat(path.text, &status) < 0)
			continue;
		if (status.st_uid != 0 && status.st_uid != getuid())
			return mws_finding(MWS_GRADE_FAILURE,
					   "%s belongs to another user; as root, run: chown %u %s",
					   path.text, getuid(), path.text);
		if (status.st_mode & S_IWOTH ||
		    (status.st_mode & S_IWGRP && status.st_gid != getgid()))
			return mws_finding(MWS_GRADE_FAILURE,
					   "others can write to %s; run: chmod go-w %s", path.text,
					   path.text);
	}
	return mws_finding(MWS_GRADE_OK, "nobody else can change mwsd's files");
}

struct list_kind {
	const char *item, *how_to_add;
	bool (*understands)(char *line);
};

static bool understands_device(char *line)
{
	struct mws_fingerprint device;
	return mws_fingerprint_parse(&device, mws_next_word(&line));
}

static bool understands_key(char *line)
{
	uint8_t space[MWS_SSH_MAX_KEY_SIZE];
	struct mws_writer key = { .data = space, .capacity = sizeof(space) };
	char *options;
	return mws_key_line_parse(line, &key, &options) && mws_ssh_key_is_usable(mws_written(&key));
}

static const struct list_kind devices = { "device", "on each terminal, run: mwsc --enroll HOST",
					  understands_device };
static const struct list_kind keys = { "key", "on a terminal, run: ssh-copy-id HOST",
				       understands_key };

/* if_empty says how much that matters. */
static struct mws_finding check_list(const char *path, const struct list_kind *kind,
				     enum mws_grade if_empty)
{
	struct mws_lines lines;
	struct mws_error error;
	if (!mws_lines_open(&lines, path, false, &error))
		return mws_finding(MWS_GRADE_FAILURE, "%s; mend that file", error.text);
	unsigned count = 0, bad_line = 0;
	for (char *line; (line = mws_lines_next(&lines));) {
		if (kind->understands(line))
			count++;
		else if (!bad_line)
			bad_line = lines.number;
	}
	mws_lines_close(&lines);
	if (bad_line)
		return mws_finding(MWS_GRADE_WARNING,
				   "line %u of %s is not a usable %s; mend it, as mws-keys(5) says",
				   bad_line, path, kind->item);
	if (!count)
		return mws_finding(if_empty, "there is no %s in %s; %s", kind->item, path,
				   kind->how_to_add);
	return mws_finding(MWS_GRADE_OK, "%u %s%s in %s", count, kind->item, count > 1 ? "s" : "",
			   path);
}

/* One of the caller's own lists, found as a login would find it. */
static struct mws_finding check_own_list(const struct patient *patient, const char *name,
					 const struct list_kind *kind)
{
	const struct passwd *account = getpwuid(getuid());
	if (!account)
		return mws_finding(MWS_GRADE_FAILURE, "user %u has no account; make one", getuid());
	struct mws_path path = { "" };
	struct mws_error refusal;
	if (!lists_find(&path, name, patient->settings.strict_modes, account, &refusal) &&
	    (access(path.text, F_OK) == 0 || errno != ENOENT))
		return mws_finding(MWS_GRADE_FAILURE, "%s%s", refusal.text,
				   strchr(refusal.text, ';') ? "" : "; make it a file of your own");
	return check_list(path.text, kind, patient->is_served ? MWS_GRADE_NOTE : MWS_GRADE_WARNING);
}

struct mws_finding check_devices(const struct patient *patient)
{
	const struct settings *settings = &patient->settings;
	if (settings->devices == DEVICES_ANY)
		return mws_finding(MWS_GRADE_NOTE,
				   "any device may try to log in; unless that is meant, remove the "
				   "Devices line from mwsd.conf");
	if (settings->devices != DEVICES_ENROLLED)
		return mws_finding(MWS_GRADE_OK, "%s vouches for them",
				   settings->devices == DEVICES_CA ? "an authority" : "DNS");
	if (patient->is_served && settings->user_devices)
		return check_own_list(patient, ".config/mws/authorized_devices", &devices);
	struct mws_path path;
	struct mws_error error;
	if (!mws_path_in_config(&path, "authorized_devices", &error))
		return mws_finding(MWS_GRADE_FAILURE, "%s", error.text);
	if (!patient->is_root && !patient->is_served)
		return check_list(path.text, &devices, MWS_GRADE_WARNING);
	struct list_kind shared = devices;
	shared.how_to_add = "to give one the greeter, add the line that mwsc --fingerprint prints";
	return check_list(path.text, &shared,
			  settings->user_devices ? MWS_GRADE_NOTE : MWS_GRADE_WARNING);
}

struct mws_finding check_user_keys(const struct patient *patient)
{
	const char *file = patient->settings.authorized_keys_file;
	return patient->is_root || !file ? (struct mws_finding){ 0 }
					 : check_own_list(patient, file, &keys);
}

struct mws_finding check_accounts(const struct patient *patient)
{
	static const char *const names[] = { ACCOUNT_LINK, ACCOUNT_GREETER };
	if (!patient->is_root)
		return (struct mws_finding){ 0 };
	for (size_t i = 0; i < MWS_LENGTH(names); i++) {
		const struct passwd *account = getpwnam(names[i]);
		if (!account || account->pw_uid == 0)
			return mws_finding(
				MWS_GRADE_FAILURE,
				"there is no unprivileged account %s; run: systemd-sysusers",
				names[i]);
	}
	return mws_finding(MWS_GRADE_OK, ACCOUNT_LINK " and " ACCOUNT_GREETER " exist");
}
