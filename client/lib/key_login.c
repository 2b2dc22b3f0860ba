#include "client/lib/key_login.h"

#include "client/lib/job.h"
#include "client/lib/keyring.h"
#include "protocol/util/utf8.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
	MAX_PASSPHRASE_TRIES = 3,
	MAX_PASSPHRASE_SIZE = 1024,
};

enum standing {
	CANDIDATE,
	QUERIED,
	REFUSED,
	TRIED,
};

struct signing {
	struct mws_user_key key;
	char passphrase[MAX_PASSPHRASE_SIZE];
	uint8_t statement[MWS_MAX_STATEMENT_SIZE], sshsig[MWS_SSHSIG_MAX_SIZE];
	size_t statement_size, sshsig_size;
	enum mws_sign_result result;
	struct mws_error error;
};

struct mws_key_login {
	const struct mws_target *target;
	const struct mws_key_login_listener *listener;
	void *data;
	struct mws_job *loader, *signer;
	const struct mws_keyring *keyring; /* the loader's result, once it has one */
	bool begun;
	struct mws_login_scope scope;
	enum standing standings[MWS_MAX_KEY_QUERIES];
	const struct mws_user_key *current;
	int passphrase_tries;
	struct mws_error last_problem; /* with a key that the host might have taken */
};

static void run_loader(void *data)
{
	mws_keyring_load(data);
}

static void run_signer(void *data)
{
	struct signing *signing = data;
	struct mws_writer sshsig = { .data = signing->sshsig, .capacity = sizeof(signing->sshsig) };
	signing->result =
		mws_user_key_sign(&signing->key, signing->passphrase,
				  (struct mws_bytes){ signing->statement, signing->statement_size },
				  &sshsig, &signing->error);
	signing->sshsig_size = sshsig.size;
}

void mws_key_login_explain_refusal(const struct mws_key_login *login, struct mws_error *error)
{
	struct mws_error keys;
	if (login->current || (login->keyring && login->keyring->count == 1))
		mws_fail(&keys, "the key %s",
			 (login->current ? login->current : login->keyring->keys)->name.text);
	else
		mws_fail(&keys, "any of your keys");
	mws_fail(error,
		 "%s does not accept %s for user %s; check the user's name, and that "
		 "~/.ssh/authorized_keys there lists the key without options (mwsd's log says why)",
		 login->target->host, keys.text, login->target->user);
}

static void give_up(struct mws_key_login *login)
{
	struct mws_error error = login->last_problem;
	if (!login->keyring->count)
		mws_fail(&error,
			 "no key to log in with; name one with -i, add one to the SSH agent, or "
			 "make one with ssh-keygen");
	else if (!*error.text)
		mws_key_login_explain_refusal(login, &error);
	login->listener->failed(login->data, &error);
}

static void start_signing(struct mws_key_login *login, const char *passphrase)
{
	struct signing signing = { .key = *login->current };
	snprintf(signing.passphrase, sizeof(signing.passphrase), "%s", passphrase);
	struct mws_writer statement = { .data = signing.statement,
					.capacity = sizeof(signing.statement) };
	mws_credential_write_statement(mws_text(login->target->user), &login->scope, &statement);
	signing.statement_size = statement.size;
	struct mws_error error;
	login->signer = mws_job_start(run_signer, &signing, sizeof(signing), &error);
	explicit_bzero(signing.passphrase, sizeof(signing.passphrase));
	if (!login->signer)
		login->listener->failed(login->data, &error);
}

static void ask_for_passphrase(struct mws_key_login *login)
{
	char question[512];
	snprintf(question, sizeof(question), "%s passphrase for key '%.400s': ",
		 login->passphrase_tries++ ? "Wrong. Enter" : "Enter", login->current->name.text);
	mws_utf8_sanitize(question, sizeof(question), question, strlen(question));
	login->listener->ask(login->data, question);
}

/* The least trouble first: no passphrase, then one that is sure to be of use, then any. */
static int trouble(const struct mws_user_key *key)
{
	return key->needs_passphrase + !key->public_key_size;
}

static const struct mws_user_key *take_best_key(struct mws_key_login *login)
{
	const struct mws_user_key *keys = login->keyring->keys, *best = NULL;
	for (size_t i = 0; i < login->keyring->count; i++)
		if (login->standings[i] == CANDIDATE &&
		    (!best || trouble(&keys[i]) < trouble(best)))
			best = &keys[i];
	if (best)
		login->standings[best - keys] = TRIED;
	return best;
}

static void try_next_key(struct mws_key_login *login)
{
	login->passphrase_tries = 0;
	while ((login->current = take_best_key(login))) {
		mws_log(MWS_LOG_DEBUG, "trying the key %s", login->current->name.text);
		if (!login->current->needs_passphrase) {
			start_signing(login, "");
			return;
		}
		if (!login->target->batch) {
			ask_for_passphrase(login);
			return;
		}
		mws_fail(
			&login->last_problem,
			"the key %s needs a passphrase, and BatchMode is on; add it to the SSH agent",
			login->current->name.text);
	}
	give_up(login);
}

void mws_key_login_answer(struct mws_key_login *login, const char *passphrase)
{
	if (passphrase && *passphrase) {
		start_signing(login, passphrase);
		return;
	}
	mws_fail(&login->last_problem, "no passphrase was given for the key %s",
		 login->current->name.text);
	try_next_key(login);
}

/* The index of the oldest query without an answer; the count of keys if there is none. */
static size_t first_queried(const struct mws_key_login *login)
{
	size_t i = 0;
	while (i < login->keyring->count && login->standings[i] != QUERIED)
		i++;
	return i;
}

/*
 * A refused credential ends the association, so with a choice of keys the host is asked first,
 * about all of them in one round trip. It is asked too before the user is troubled for a
 * passphrase.
 */
static void choose_key(struct mws_key_login *login)
{
	const struct mws_keyring *keyring = login->keyring;
	for (size_t i = 0; i < keyring->count; i++) {
		const struct mws_user_key *key = &keyring->keys[i];
		if (!key->public_key_size || (keyring->count == 1 && !key->needs_passphrase))
			continue;
		login->standings[i] = QUERIED;
		login->listener->send(login->data,
				      &(struct mws_msg){
					      .type = MWS_AUTH_KEY_QUERY,
					      .auth_key_query = { mws_text(login->target->user),
								  mws_user_key_get_public(key) },
				      });
	}
	if (first_queried(login) == keyring->count)
		try_next_key(login);
}

bool mws_key_login_handle_answer(struct mws_key_login *login, bool accepted,
				 struct mws_fault *fault)
{
	if (!login->keyring || first_queried(login) == login->keyring->count)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL,
				 "an answer about a key was not asked for");
	size_t i = first_queried(login);
	login->standings[i] = accepted ? CANDIDATE : REFUSED;
	mws_log(MWS_LOG_DEBUG, "the host %s the key %s", accepted ? "would accept" : "refuses",
		login->keyring->keys[i].name.text);
	if (first_queried(login) == login->keyring->count)
		try_next_key(login);
	return true;
}

static void send_credential(struct mws_key_login *login, struct mws_bytes sshsig)
{
	uint8_t space[MWS_MAX_CREDENTIAL_SIZE];
	struct mws_writer credential = { .data = space, .capacity = sizeof(space) };
	mws_credential_write(mws_text(login->target->user), sshsig, &credential);
	login->listener->send(login->data,
			      &(struct mws_msg){ .type = MWS_AUTH_RESPONSE,
						 .auth_response = { mws_text(MWS_MECHANISM_SSHKEY),
								    mws_written(&credential) } });
}

static void finish_signing(struct mws_key_login *login, const struct signing *signing)
{
	if (signing->result == MWS_SIGN_DONE) {
		send_credential(login, (struct mws_bytes){ signing->sshsig, signing->sshsig_size });
	} else if (signing->result == MWS_SIGN_FAILED) {
		login->last_problem = signing->error;
		try_next_key(login);
	} else if (login->current->needs_passphrase &&
		   login->passphrase_tries < MAX_PASSPHRASE_TRIES) {
		ask_for_passphrase(login);
	} else {
		mws_fail(&login->last_problem, "wrong passphrase for the key %s",
			 login->current->name.text);
		try_next_key(login);
	}
}

void mws_key_login_begin(struct mws_key_login *login, const struct mws_login_scope *scope)
{
	if (login->target->greeter_only) {
		struct mws_error error;
		mws_fail(&error,
			 "%s shows no greeter to this device; its mwsd must run as root, take "
			 "passwords, and have the line that mwsc --fingerprint prints here in "
			 "/etc/mws/authorized_devices",
			 mws_target_get_name(login->target));
		login->listener->failed(login->data, &error);
		return;
	}
	login->scope = *scope;
	login->begun = true;
	if (login->keyring)
		choose_key(login);
}

int mws_key_login_get_fd(const struct mws_key_login *login)
{
	return mws_job_get_fd(login->keyring ? login->signer : login->loader);
}

void mws_key_login_dispatch(struct mws_key_login *login)
{
	if (!login->keyring) {
		login->keyring = mws_job_get_result(login->loader);
		if (login->keyring && login->begun)
			choose_key(login);
		return;
	}
	struct mws_job *signer = login->signer;
	const struct signing *signing = mws_job_get_result(signer);
	if (signing) {
		login->signer = NULL;
		finish_signing(login, signing);
		mws_job_destroy(signer);
	}
}

struct mws_key_login *mws_key_login_create(const struct mws_target *target,
					   const struct mws_key_login_listener *listener,
					   void *data, struct mws_error *error)
{
	struct mws_key_login *login = calloc(1, sizeof(*login));
	struct mws_keyring *keyring = calloc(1, sizeof(*keyring));
	if (!login || !keyring)
		mws_fail(error, "out of memory");
	else if (mws_keyring_init(keyring, target->key_files, target->key_file_count, error))
		*login = (struct mws_key_login){
			.target = target,
			.listener = listener,
			.data = data,
			.loader = mws_job_start(run_loader, keyring, sizeof(*keyring), error),
		};
	free(keyring);
	if (login && login->loader)
		return login;
	free(login);
	return NULL;
}

void mws_key_login_destroy(struct mws_key_login *login)
{
	if (!login)
		return;
	mws_job_destroy(login->loader);
	mws_job_destroy(login->signer);
	free(login);
}
