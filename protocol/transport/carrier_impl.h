/* What the two carriers share. Each begins with a struct mws_carrier. */
#pragma once

#include "protocol/transport/carrier.h"
#include "protocol/util/clock.h"

enum {
	MWS_KEEP_ALIVE_US = 5 * MWS_SECOND,
	/* Sooner, since a terminal must notice that its link has died in order to reconnect. */
	MWS_CLIENT_KEEP_ALIVE_US = 2 * MWS_SECOND,
};

struct mws_carrier {
	const struct mws_carrier_impl *impl;
	struct mws_ending ending;
	bool is_client, heard, closing;
	int64_t now_us, heard_us;
	int64_t farewell_deadline_us; /* set once the peer has all that we sent */
};

/* As the calls of carrier.h, unless said. */
struct mws_carrier_impl {
	void (*destroy)(struct mws_carrier *carrier);
	bool (*set_secrets)(struct mws_carrier *carrier, struct mws_secret *sending,
			    struct mws_secret *receiving);
	void (*limit_rate)(struct mws_carrier *carrier, uint64_t bytes_per_s);
	int (*get_fd)(const struct mws_carrier *carrier);
	/* Apart from the timeouts of mws_carrier_check_timeouts. */
	int64_t (*get_deadline_us)(const struct mws_carrier *carrier);
	/* Since when the peer has owed us an answer; or MWS_NEVER. */
	int64_t (*get_unanswered_since_us)(const struct mws_carrier *carrier);
	void (*dispatch)(struct mws_carrier *carrier);
	bool (*receive)(struct mws_carrier *carrier, struct mws_sctp_message *message);
	void (*advance)(struct mws_carrier *carrier);
	bool (*has_room)(const struct mws_carrier *carrier, size_t size, bool urgent);
	void (*send)(struct mws_carrier *carrier, const struct mws_sctp_message *message,
		     bool urgent);
	/* Sends SHUTDOWN if the peer has all that was sent, and says whether. */
	bool (*shut_down)(struct mws_carrier *carrier);
	void (*flush)(struct mws_carrier *carrier); /* may be null */
	/* All but the backlog's, and unanswered_us. */
	struct mws_assoc_stats (*get_stats)(const struct mws_carrier *carrier);
};

void mws_carrier_init(struct mws_carrier *carrier, const struct mws_carrier_impl *impl,
		      bool is_client);
/* Only the first ending counts. */
void mws_carrier_end(struct mws_carrier *carrier, enum mws_assoc_end end, const char *reason);
/* Ends it if SCTP has. greeted: the peer has begun TLS, and so did not turn us away. */
void mws_carrier_check_state(struct mws_carrier *carrier, enum mws_sctp_state state, bool greeted);
void mws_carrier_check_timeouts(struct mws_carrier *carrier);
