#include "protocol/util/secrets.h"

#include "protocol/util/log.h"
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

/*
 * A limit, and not PR_SET_DUMPABLE: any change of user undoes that, and desktop portals and
 * PipeWire distrust a client that has it. The kernel ignores 0 when it pipes cores to a collector,
 * but takes 1 to mean none.
 */
#define NO_CORE 1

static atomic_bool forbidden;
static _Atomic rlim_t usual_limit;

static void set_limit(rlim_t soft)
{
	struct rlimit limit;
	if (getrlimit(RLIMIT_CORE, &limit) == 0)
		setrlimit(RLIMIT_CORE,
			  &(struct rlimit){ MWS_MIN(soft, limit.rlim_max), limit.rlim_max });
}

void mws_forbid_core_dumps(void)
{
	struct rlimit limit;
	if (forbidden || mws_debug_enabled("core") || getrlimit(RLIMIT_CORE, &limit) < 0)
		return;
	usual_limit = limit.rlim_cur;
	forbidden = true;
	set_limit(NO_CORE);
}

void mws_secret_text_free(char *text)
{
	if (text)
		explicit_bzero(text, strlen(text));
	free(text);
}

__attribute__((noinline, no_sanitize("address"))) void mws_wipe_stack(void)
{
	char below[128 << 10];
	explicit_bzero(below, sizeof(below));
}

void mws_lend_core_limit(bool lent)
{
	if (forbidden)
		set_limit(lent ? usual_limit : NO_CORE);
}
