#include "protocol/trust/dane.h"

#include "protocol/util/lines.h"
#include <unbound.h>

enum {
	TYPE_TLSA = 52,
	CLASS_IN = 1,
	RCODE_NO_ERROR = 0,
	RCODE_NO_SUCH_NAME = 3,
};

/* Without an anchor every answer would pass as unsigned, so an empty file is an error. */
static bool add_anchors(struct ub_ctx *context, const char *path, struct mws_error *error)
{
	struct mws_lines lines;
	if (!mws_lines_open(&lines, path, true, error))
		return false;
	size_t count = 0;
	for (const char *line; (line = mws_lines_next(&lines));)
		count += *line != ';' && ub_ctx_add_ta(context, line) == 0;
	mws_lines_close(&lines);
	return count || mws_fail(error, "%s holds no DS or DNSKEY record", path);
}

static bool configure(struct ub_ctx *context, const struct mws_dane_query *query,
		      struct mws_error *error)
{
	ub_ctx_debugout(context, NULL);
	/* It would cost a query, to tell the zone's owner which keys we have. */
	ub_ctx_set_option(context, "trust-anchor-signaling:", "no");
	if (*query->server && ub_ctx_set_fwd(context, query->server))
		return mws_fail(error, "DNSServer must be an address or address@port, not \"%s\"",
				query->server);
	if (!*query->server && ub_ctx_resolvconf(context, NULL))
		return mws_fail(error, "/etc/resolv.conf gives no name server; set DNSServer");
	return add_anchors(context, query->anchor_file.text, error);
}

static enum mws_dane_status judge(const struct ub_result *result, const char *name,
				  struct mws_dane_answer *answer)
{
	if (result->bogus) {
		mws_fail(&answer->why, "the DNSSEC answer is bogus: %s",
			 result->why_bogus ? result->why_bogus : name);
		return MWS_DANE_FAILED;
	}
	if (result->rcode != RCODE_NO_ERROR && result->rcode != RCODE_NO_SUCH_NAME) {
		mws_fail(&answer->why, "the name server gives no answer for %s", name);
		return MWS_DANE_FAILED;
	}
	if (!result->secure || !result->havedata) {
		mws_fail(&answer->why, "%s %s", name,
			 result->secure ? "has no TLSA record" : "is not signed with DNSSEC");
		return MWS_DANE_ABSENT;
	}
	for (size_t i = 0; result->data[i]; i++)
		mws_tlsa_add(&answer->set,
			     (struct mws_bytes){ (uint8_t *)result->data[i], result->len[i] });
	mws_fail(&answer->why, "no TLSA record of usage 3 at %s matches its key", name);
	return MWS_DANE_FOUND;
}

void mws_dane_look_up(const struct mws_dane_query *query, struct mws_dane_answer *answer)
{
	*answer = (struct mws_dane_answer){ .status = MWS_DANE_FAILED, .why = { "out of memory" } };
	struct ub_ctx *context = ub_ctx_create();
	if (context && configure(context, query, &answer->why)) {
		struct ub_result *result = NULL;
		int code = ub_resolve(context, query->name.text, TYPE_TLSA, CLASS_IN, &result);
		if (code == UB_INITFAIL)
			mws_fail(&answer->why, "%s must hold one DS or DNSKEY record on each line",
				 query->anchor_file.text);
		else if (code)
			mws_fail(&answer->why, "cannot look up %s: %s", query->name.text,
				 ub_strerror(code));
		else
			answer->status = judge(result, query->name.text, answer);
		ub_resolve_free(result);
	}
	ub_ctx_delete(context);
}
