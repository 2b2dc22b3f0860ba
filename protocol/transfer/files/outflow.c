#include "protocol/transfer/files/outflow.h"

#include <stdlib.h>

bool outflow_open(struct outflow *flow, const struct items *items)
{
	outflow_close(flow);
	flow->packer = packer_create(items);
	flow->window = malloc(MWS_PARCEL_WINDOW);
	return flow->packer && flow->window;
}

void outflow_close(struct outflow *flow)
{
	packer_destroy(flow->packer);
	free(flow->window);
	*flow = (struct outflow){ 0 };
}

bool outflow_ack(struct outflow *flow, uint64_t offset)
{
	if (offset > flow->made)
		return false;
	flow->acked = MWS_MAX(flow->acked, offset);
	flow->sent = MWS_MAX(flow->sent, offset);
	return true;
}

bool outflow_rewind(struct outflow *flow, uint64_t offset)
{
	if (offset < flow->acked || offset > flow->made)
		return false;
	flow->acked = flow->sent = offset;
	return true;
}

bool outflow_is_ready(const struct outflow *flow, size_t limit)
{
	return (flow->sent < flow->made || !flow->packer->ended) &&
		flow->sent - flow->acked + MWS_PARCEL_PART_SIZE <=
		MWS_MIN(limit, MWS_PARCEL_WINDOW);
}

bool outflow_next(struct outflow *flow, struct mws_bytes *part, struct mws_error *error)
{
	size_t start = flow->sent % MWS_PARCEL_WINDOW;
	struct mws_writer space = { .data = flow->window + start,
				    .capacity = MWS_MIN(MWS_PARCEL_PART_SIZE,
							MWS_PARCEL_WINDOW - start) };
	if (flow->sent == flow->made && !packer_read(flow->packer, &space, error))
		return false;
	flow->made += space.size;
	*part = (struct mws_bytes){ space.data, MWS_MIN(space.capacity, flow->made - flow->sent) };
	flow->sent += part->size;
	return true;
}
