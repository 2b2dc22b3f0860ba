/* Fetching TLSA records, with DNSSEC validated here and not by the name server. */
#pragma once

#include "protocol/trust/tlsa.h"
#include "protocol/util/paths.h"

#define MWS_DANE_DEFAULT_ANCHOR "/usr/share/dns/root.key"

/* Neither it nor the answer holds a pointer, so they can pass between threads and processes. */
struct mws_dane_query {
	struct mws_tlsa_name name;
	char server[64]; /* "address" or "address@port"; empty for those of resolv.conf */
	struct mws_path anchor_file; /* DS or DNSKEY records */
};

enum mws_dane_status {
	MWS_DANE_FAILED, /* bogus, or unanswered: it may hide a record, so trust nothing */
	MWS_DANE_ABSENT, /* provably none, or the zone is provably not signed */
	MWS_DANE_FOUND,
};

struct mws_dane_answer {
	enum mws_dane_status status;
	struct mws_tlsa_set set;
	struct mws_error why; /* for when it vouches for nothing */
};

/* Blocks, for minutes if the name server is silent. */
void mws_dane_look_up(const struct mws_dane_query *query, struct mws_dane_answer *answer);
