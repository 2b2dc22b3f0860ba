#include "compositor/monitor/account.h"

#include "compositor/ipc/helper.h"
#include "compositor/ipc/pam.h"
#include "compositor/ipc/privilege.h"
#include "compositor/monitor/cgroup.h"
#include "compositor/monitor/environment.h"
#include "compositor/monitor/runtime_dir.h"
#include "compositor/monitor/session_log.h"
#include "protocol/util/subprocess.h"
#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct account {
	struct passwd entry;
	char entry_strings[16384];
	struct environment environment;
	struct runtime_dir runtime_dir;
	bool has_runtime_dir;
	pam_handle_t *pam; /* null unless root serves a person */
	bool has_credentials, has_session;
	int pam_result; /* which modules hear as they clean up */
	struct cgroup cgroup;
	struct session_log *log; /* only under root */
};

/* Nobody is there to answer, nor to read the message of the day. */
static int converse(int count, const struct pam_message **messages, struct pam_response **responses,
		    void *data)
{
	for (int i = 0; i < count; i++)
		if (messages[i]->msg_style != PAM_TEXT_INFO &&
		    messages[i]->msg_style != PAM_ERROR_MSG)
			return PAM_CONV_ERR;
	*responses = calloc(count, sizeof(**responses));
	return *responses ? PAM_SUCCESS : PAM_BUF_ERR;
}

static bool open_pam_session(struct account *account, const char *address, struct mws_error *error)
{
	static const struct pam_conv conversation = { converse, NULL };
	account->pam = pam_begin(account->entry.pw_name, address, &conversation, error);
	if (!account->pam)
		return false;
	pam_putenv(account->pam, "XDG_SESSION_TYPE=wayland");
	int result = pam_setcred(account->pam, PAM_ESTABLISH_CRED);
	account->has_credentials = result == PAM_SUCCESS;
	if (account->has_credentials)
		result = pam_open_session(account->pam, 0);
	account->pam_result = result;
	account->has_session = result == PAM_SUCCESS;
	if (!account->has_session)
		return mws_fail(error, "PAM refuses a session for %s: %s", account->entry.pw_name,
				pam_strerror(account->pam, result));
	char **variables = pam_getenvlist(account->pam);
	for (char **each = variables; each && *each; each++) {
		environment_put(&account->environment, *each);
		free(*each);
	}
	free(variables);
	return true;
}

static bool make_runtime_dir(struct account *account, struct mws_error *error)
{
	account->has_runtime_dir =
		privilege_borrow(account->entry.pw_uid, account->entry.pw_gid, error) &&
		runtime_dir_init(&account->runtime_dir, error);
	privilege_restore();
	account_setenv(account, "XDG_RUNTIME_DIR", account->runtime_dir.path);
	return account->has_runtime_dir;
}

static bool set_up(struct account *account, const char *user, const char *address,
		   struct mws_error *error)
{
	struct passwd *entry = NULL;
	getpwnam_r(user, &account->entry, account->entry_strings, sizeof(account->entry_strings),
		   &entry);
	if (!entry)
		return mws_fail(error, "there is no user %s", user);
	environment_init(&account->environment, entry);
	/* Before PAM, which may add groups. The session inherits them, and PAM's limits too. */
	if (getuid() == 0 && initgroups(user, entry->pw_gid) < 0)
		return mws_fail(error, "cannot take the groups of %s: %s", user, strerror(errno));
	bool wants_pam = getuid() == 0;
	return (!wants_pam || open_pam_session(account, address, error)) &&
		make_runtime_dir(account, error);
}

struct account *account_open(const char *user, const char *address, struct account_limits limits,
			     struct mws_error *error)
{
	/* PAM's modules start programs, some of them the user's. */
	fcntl(PROCESS_PARENT_FD, F_SETFD, FD_CLOEXEC);
	struct account *account = calloc(1, sizeof(*account));
	if (!account)
		mws_fail(error, "out of memory");
	if (account && set_up(account, user, address, error)) {
		/* After PAM, which may have moved us to a group of the login's. */
		cgroup_init(&account->cgroup, limits.memory_mib, limits.tasks);
		return account;
	}
	account_close(account);
	return NULL;
}

void account_close(struct account *account)
{
	if (!account)
		return;
	session_log_destroy(account->log);
	cgroup_finish(&account->cgroup);
	/* With the user's rights, lest what the user left there lead root astray. */
	if (account->has_runtime_dir &&
	    privilege_borrow(account->entry.pw_uid, account->entry.pw_gid,
			     &(struct mws_error){ "" }))
		runtime_dir_finish(&account->runtime_dir);
	privilege_restore();
	if (account->has_session)
		pam_close_session(account->pam, 0);
	if (account->has_credentials)
		pam_setcred(account->pam, PAM_DELETE_CRED);
	if (account->pam)
		pam_end(account->pam, account->pam_result);
	environment_finish(&account->environment);
	free(account);
}

uid_t account_get_uid(const struct account *account)
{
	return account->entry.pw_uid;
}

void account_setenv(struct account *account, const char *name, const char *value)
{
	environment_set(&account->environment, name, value);
}

static bool enter(void *data, struct mws_error *error)
{
	const struct account *account = data;
	if (!cgroup_join(&account->cgroup, error) ||
	    !privilege_drop(account->entry.pw_uid, account->entry.pw_gid, error))
		return false;
	return chdir(environment_get(&account->environment, "HOME")) == 0 || chdir("/") == 0 ||
		mws_fail(error, "cannot enter any folder: %s", strerror(errno));
}

struct peer *account_start_helper(struct account *account, struct wl_event_loop *loop,
				  char *const *argv, const struct peer_listener *listener,
				  void *data, pid_t *pid, struct mws_error *error)
{
	if (getuid() == 0 && !account->log &&
	    !(account->log = session_log_create(loop, account->entry.pw_name))) {
		mws_fail(error, "cannot make a pipe: %s", strerror(errno));
		return NULL;
	}
	int log_fd = account->log ? session_log_get_fd(account->log) : STDERR_FILENO;
	struct process_spec spec = { .argv = argv,
				     .envp = account->environment.variables,
				     .fds = { -1, -1, log_fd },
				     .prepare = enter,
				     .data = account };
	return helper_start_from(loop, spec, listener, data, pid, error);
}
