#include "client/mwsc/enroll.h"

#include "client/lib/host_check.h"
#include "client/lib/tunnel.h"
#include "protocol/util/clock.h"
#include <signal.h>
#include <stdio.h>

static bool await_greeting(struct mws_tunnel *tunnel, struct mws_error *error)
{
	struct pollfd fd = { .fd = mws_tunnel_get_fd(tunnel), .events = POLLIN };
	while (!mws_tunnel_get_greeting(tunnel)) {
		mws_poll_until(&fd, 1, mws_tunnel_get_deadline_us(tunnel));
		if (!mws_tunnel_read(tunnel, error))
			return false;
	}
	return true;
}

/* ssh has vouched for the key. Yet one that has changed is for the user to look into. */
static bool learn(struct mws_target target, const struct mws_fingerprint *key,
		  struct mws_error *error)
{
	target.host_policy = MWS_HOST_POLICY_ACCEPT_NEW;
	enum mws_host_verdict verdict = mws_host_check(&target, key, error);
	return verdict == MWS_VERDICT_TRUST ||
		(verdict == MWS_VERDICT_LEARN && mws_host_learn(&target, key, error));
}

bool enroll_run(const struct mws_target *target, const char *line, struct mws_error *error)
{
	struct mws_tunnel *tunnel = mws_tunnel_create(target, error);
	if (!tunnel)
		return false;
	/* If ssh has gone already, reading says why. */
	signal(SIGPIPE, SIG_IGN);
	dprintf(mws_tunnel_get_fd(tunnel), "%s\n", line);
	bool good = await_greeting(tunnel, error) &&
		learn(*target, &mws_tunnel_get_greeting(tunnel)->host, error);
	mws_tunnel_destroy(tunnel);
	if (good)
		mws_log(MWS_LOG_INFO, "this device is enrolled at %s", target->host);
	return good;
}
