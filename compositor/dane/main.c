/* mws-dane: asks DNS about one device, so that mwsd neither waits for a name server nor parses one.
 */
#include "compositor/ipc/helper.h"
#include "compositor/ipc/privilege.h"
#include "protocol/trust/dane.h"
#include "protocol/util/clock.h"
#include <fcntl.h>
#include <grp.h>
#include <openssl/x509.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
	/* Less than a terminal waits, so that it hears a refusal and not silence. */
	TIMEOUT_S = 6,
};

/* The lookup blocks, so it is left to SIGIO to end us when the login has gone. */
static bool exit_on_hangup(int fd)
{
	return fcntl(fd, F_SETOWN, getpid()) == 0 &&
		fcntl(fd, F_SETFL, O_ASYNC | O_NONBLOCK) == 0 &&
		poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, 0) == 0;
}

static bool leave_root(struct mws_error *error)
{
	if (getuid() != 0)
		return true;
	const struct passwd *account = getpwnam(ACCOUNT_LINK);
	return account && account->pw_uid != 0 && setgroups(0, NULL) == 0
		? privilege_drop(account->pw_uid, account->pw_gid, error)
		: mws_fail(error, "cannot become the account " ACCOUNT_LINK);
}

static bool is_published(const struct mws_msg_dane_query *request, struct mws_error *why)
{
	struct mws_dane_query query;
	char domain[UINT8_MAX + 1];
	snprintf(domain, sizeof(domain), "%.*s", MWS_TEXT_ARGS(request->domain));
	snprintf(query.server, sizeof(query.server), "%.*s", MWS_TEXT_ARGS(request->server));
	snprintf(query.anchor_file.text, sizeof(query.anchor_file.text), "%.*s",
		 MWS_TEXT_ARGS(request->anchor_file));
	struct mws_bytes der = request->certificate;
	X509 *certificate = d2i_X509(NULL, &der.data, der.size);
	if (!certificate)
		return mws_fail(why, "its certificate is damaged");
	bool published = false;
	if (mws_tlsa_name_device(&query.name, certificate, domain, why)) {
		struct mws_dane_answer answer;
		mws_dane_look_up(&query, &answer);
		published =
			answer.status == MWS_DANE_FOUND && mws_tlsa_match(&answer.set, certificate);
		*why = answer.why;
	}
	X509_free(certificate);
	return published;
}

int main(void)
{
	mws_log_init("mws-dane", MWS_LOG_INFO);
	alarm(TIMEOUT_S);
	struct mws_channel *daemon = mws_channel_create(PROCESS_PARENT_FD, HELPER_MAX_BACKLOG);
	struct mws_msg msg;
	bool asked = daemon && mws_channel_await(daemon, MWS_NEVER, &msg) &&
		msg.type == MWS_DANE_QUERY && exit_on_hangup(PROCESS_PARENT_FD);
	if (asked) {
		struct mws_error why;
		bool published = leave_root(&why) && is_published(&msg.dane_query, &why);
		mws_channel_send(
			daemon,
			&(struct mws_msg){ .type = MWS_DANE_ANSWER,
					   .dane_answer = { published, mws_text(why.text) } });
		mws_channel_flush(daemon);
	}
	mws_channel_destroy(daemon);
	return asked ? EXIT_SUCCESS : EXIT_FAILURE;
}
