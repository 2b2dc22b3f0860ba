#include "protocol/transport/mtu.h"

#include "protocol/util/macros.h"

enum {
	FIRST_INTERVAL_US = 100 * MWS_MS,
	LAST_INTERVAL_US = 30 * MWS_SECOND,
};

const size_t mws_mtu_probe_sizes[] = { MWS_PACKET_MAX_SIZE, MWS_HALF_PACKET_SIZE,
				       MWS_THIRD_PACKET_SIZE };

void mws_mtu_init(struct mws_mtu *mtu)
{
	*mtu = (struct mws_mtu){ .limit = MWS_PACKET_MAX_SIZE };
}

void mws_mtu_doubt(struct mws_mtu *mtu)
{
	*mtu = (struct mws_mtu){ .limit = MWS_THIRD_PACKET_SIZE,
				 .doubted_limit = MWS_MAX(mtu->limit, mtu->doubted_limit),
				 .heard = true };
}

void mws_mtu_hasten(struct mws_mtu *mtu)
{
	mtu->probe_us = mtu->interval_us = 0;
}

bool mws_mtu_take_turn(struct mws_mtu *mtu, int64_t rtt_us, int64_t now_us)
{
	if (mtu->limit == MWS_PACKET_MAX_SIZE || !mtu->heard || now_us < mtu->probe_us)
		return false;
	mtu->heard = false;
	mtu->interval_us = MWS_CLAMP(2 * mtu->interval_us, FIRST_INTERVAL_US, LAST_INTERVAL_US);
	mtu->probe_us = now_us + mtu->interval_us + 2 * rtt_us;
	return true;
}

bool mws_mtu_settle(struct mws_mtu *mtu, const struct mws_receipt *receipt)
{
	mtu->heard = true;
	for (size_t i = 0; i < MWS_MTU_PROBE_COUNT && mtu->limit < MWS_PACKET_MAX_SIZE; i++) {
		if (!mws_receipt_covers(receipt, mtu->probes[i]))
			continue;
		mtu->limit = MWS_MAX(mtu->limit, mws_mtu_probe_sizes[i]);
		bool narrowed = mtu->limit < mtu->doubted_limit;
		mtu->doubted_limit = 0;
		return narrowed;
	}
	return false;
}
