#include "protocol/transfer/transfers.h"

#include "protocol/transfer/ring.h"
#include "protocol/transfer/types.h"
#include "protocol/transfer/uris.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>

enum {
	STREAM = MWS_STREAM_BULK_FIRST + 1, /* not behind a command's output */
	PART_SIZE = 16000,
	/* So much is read in one turn of the loop, before input gets its turn. */
	PARTS_PER_TURN = 4,
	CREDIT_STEP = MWS_TRANSFER_CREDIT_SIZE / 8,
};

struct transfer {
	int fd; /* -1 if the slot is free */
	bool incoming, watched;
	uint32_t id;
	uint64_t birth;
	size_t credit; /* what its sender may still send */
	size_t total;

	/* Of an incoming one: */
	struct mws_ring waiting;
	size_t owed;
	bool ended;
};

struct mws_transfers {
	const struct mws_transfers_listener *listener;
	void *data;
	struct mws_courier *courier;
	int epoll;
	uint64_t births;
	struct transfer outgoing[MWS_MAX_TRANSFERS], incoming[MWS_MAX_TRANSFERS];
};

static void send_data(struct mws_transfers *transfers, uint32_t id, struct mws_bytes data)
{
	transfers->listener->send(transfers->data,
				  &(struct mws_msg){ .type = MWS_TRANSFER_DATA,
						     .stream = STREAM,
						     .transfer_data = { id, data } });
}

static void send_credit(struct mws_transfers *transfers, uint32_t id, uint32_t bytes)
{
	transfers->listener->send(
		transfers->data,
		&(struct mws_msg){ .type = MWS_TRANSFER_CREDIT, .transfer_credit = { id, bytes } });
}

/* A descriptor is removed, not masked: epoll reports a hang-up whatever the mask. */
static void watch(struct mws_transfers *transfers, struct transfer *transfer, bool wanted)
{
	struct epoll_event event = { .events = transfer->incoming ? EPOLLOUT : EPOLLIN,
				     .data.ptr = transfer };
	if (wanted != transfer->watched)
		epoll_ctl(transfers->epoll, wanted ? EPOLL_CTL_ADD : EPOLL_CTL_DEL, transfer->fd,
			  &event);
	transfer->watched = wanted;
}

static void release(struct mws_transfers *transfers, struct transfer *transfer)
{
	if (transfer->fd < 0)
		return;
	watch(transfers, transfer, false);
	close(transfer->fd);
	mws_ring_finish(&transfer->waiting);
	*transfer = (struct transfer){ .fd = -1 };
}

/* Ends it here, and tells the peer if it has not ended there. */
static void finish(struct mws_transfers *transfers, struct transfer *transfer)
{
	if (transfer->fd >= 0 && !transfer->incoming)
		send_data(transfers, transfer->id, (struct mws_bytes){ 0 });
	else if (transfer->fd >= 0 && !transfer->ended)
		send_credit(transfers, transfer->id, 0);
	release(transfers, transfer);
}

/* With every slot taken, the oldest transfer is most likely one whose owner hangs. */
static struct transfer *start(struct mws_transfers *transfers, bool incoming, int fd)
{
	struct transfer *slots = incoming ? transfers->incoming : transfers->outgoing;
	struct transfer *oldest = slots;
	for (struct transfer *slot = slots; slot < slots + MWS_MAX_TRANSFERS; slot++)
		if (slot->birth < oldest->birth)
			oldest = slot;
	finish(transfers, oldest);
	fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) | O_NONBLOCK);
	*oldest = (struct transfer){ .fd = fd,
				     .incoming = incoming,
				     .birth = ++transfers->births,
				     .credit = MWS_TRANSFER_CREDIT_SIZE,
				     .waiting.capacity = MWS_TRANSFER_CREDIT_SIZE };
	return oldest;
}

static struct transfer *find(struct transfer slots[MWS_MAX_TRANSFERS], uint32_t id)
{
	for (struct transfer *slot = slots; slot < slots + MWS_MAX_TRANSFERS; slot++)
		if (slot->fd >= 0 && slot->id == id)
			return slot;
	return NULL;
}

static bool count(struct transfer *transfer, size_t size)
{
	transfer->credit -= size;
	transfer->total += size;
	if (transfer->total > MWS_MAX_TRANSFER_SIZE)
		mws_log(MWS_LOG_ERROR, "a paste was cut off at the limit of %d MiB",
			MWS_MAX_TRANSFER_SIZE >> 20);
	return transfer->total <= MWS_MAX_TRANSFER_SIZE;
}

static void read_some(struct mws_transfers *transfers, struct transfer *transfer)
{
	for (int i = 0; i < PARTS_PER_TURN && transfer->credit; i++) {
		uint8_t part[PART_SIZE];
		ssize_t size = read(transfer->fd, part, MWS_MIN(sizeof(part), transfer->credit));
		if (size < 0 && errno == EAGAIN)
			break;
		if (size <= 0 || !count(transfer, size)) {
			finish(transfers, transfer);
			return;
		}
		send_data(transfers, transfer->id, (struct mws_bytes){ part, size });
	}
	watch(transfers, transfer, transfer->credit);
}

static void write_some(struct mws_transfers *transfers, struct transfer *transfer)
{
	ssize_t written = mws_ring_write(&transfer->waiting, transfer->fd);
	if (written < 0 || (transfer->ended && !transfer->waiting.size)) {
		finish(transfers, transfer);
		return;
	}
	transfer->owed += written;
	if (transfer->owed >= CREDIT_STEP) {
		send_credit(transfers, transfer->id, transfer->owed);
		transfer->credit += transfer->owed;
		transfer->owed = 0;
	}
	watch(transfers, transfer, transfer->waiting.size);
}

void mws_transfers_fetch(struct mws_transfers *transfers, uint32_t offer_id, const char *type,
			 int fd)
{
	if (!mws_type_is_valid(type)) {
		close(fd);
		return;
	}
	if (mws_courier_may_receive(transfers->courier) && mws_type_lists_files(type)) {
		fd = mws_courier_unpack(transfers->courier, offer_id,
					strcmp(type, MWS_URI_LIST_TYPE) != 0, fd);
		type = MWS_MANIFEST_TYPE;
		if (fd < 0)
			return;
	}
	struct transfer *transfer = start(transfers, true, fd);
	transfer->id = transfer->birth;
	transfers->listener->send(transfers->data,
				  &(struct mws_msg){ .type = MWS_TRANSFER_REQUEST,
						     .transfer_request = { transfer->id, offer_id,
									   mws_text(type) } });
}

/* Owns fd. */
static void provide(struct mws_transfers *transfers, uint32_t offer_id, const char *type, int fd)
{
	if (mws_courier_may_send(transfers->courier) && strcmp(type, MWS_MANIFEST_TYPE) == 0) {
		fd = mws_courier_pack(transfers->courier, offer_id, fd);
		type = MWS_URI_LIST_TYPE;
		if (fd < 0)
			return;
	}
	transfers->listener->provide(transfers->data, offer_id, type, fd);
	close(fd);
}

static bool take_request(struct mws_transfers *transfers,
			 const struct mws_msg_transfer_request *request, struct mws_fault *fault)
{
	if (find(transfers->outgoing, request->transfer_id))
		return mws_refuse(fault, MWS_ERROR_SESSION, "that transfer_id is in use");
	char *type = mws_text_dup(request->type);
	int ends[2];
	if (type && pipe2(ends, O_CLOEXEC) == 0) {
		provide(transfers, request->offer_id, type, ends[1]);
		struct transfer *transfer = start(transfers, false, ends[0]);
		transfer->id = request->transfer_id;
		watch(transfers, transfer, true);
	} else {
		send_data(transfers, request->transfer_id, (struct mws_bytes){ 0 });
	}
	free(type);
	return true;
}

static bool take_data(struct mws_transfers *transfers, const struct mws_msg_transfer_data *part,
		      struct mws_fault *fault)
{
	struct transfer *transfer = find(transfers->incoming, part->transfer_id);
	if (!transfer)
		return true; /* given up while this was on its way */
	if (part->data.size > transfer->credit || transfer->ended)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "data beyond its credit or its end");
	transfer->ended = part->data.size == 0;
	if (count(transfer, part->data.size) && mws_ring_push(&transfer->waiting, part->data))
		write_some(transfers, transfer);
	else
		finish(transfers, transfer);
	return true;
}

bool mws_is_transfer_message(const struct mws_msg *msg)
{
	return msg->type >= MWS_TRANSFER_REQUEST && msg->type <= MWS_TRANSFER_CREDIT;
}

bool mws_transfers_handle(struct mws_transfers *transfers, const struct mws_msg *msg,
			  struct mws_fault *fault)
{
	if (msg->type == MWS_TRANSFER_REQUEST)
		return take_request(transfers, &msg->transfer_request, fault);
	if (msg->type == MWS_TRANSFER_DATA)
		return take_data(transfers, &msg->transfer_data, fault);
	struct transfer *transfer = find(transfers->outgoing, msg->transfer_credit.transfer_id);
	if (transfer && msg->transfer_credit.bytes) {
		transfer->credit = MWS_MIN(transfer->credit + msg->transfer_credit.bytes,
					   MWS_TRANSFER_CREDIT_SIZE);
		watch(transfers, transfer, true);
	} else if (transfer) {
		release(transfers, transfer);
	}
	return true;
}

int mws_transfers_get_fd(const struct mws_transfers *transfers)
{
	return transfers->epoll;
}

void mws_transfers_dispatch(struct mws_transfers *transfers)
{
	struct epoll_event events[2 * MWS_MAX_TRANSFERS];
	int ready = epoll_wait(transfers->epoll, events, MWS_LENGTH(events), 0);
	for (int i = 0; i < ready; i++) {
		struct transfer *transfer = events[i].data.ptr;
		if (transfer->incoming)
			write_some(transfers, transfer);
		else
			read_some(transfers, transfer);
	}
}

struct mws_transfers *mws_transfers_create(const struct mws_transfers_listener *listener,
					   void *data)
{
	struct mws_transfers *transfers = calloc(1, sizeof(*transfers));
	if (!transfers)
		return NULL;
	transfers->listener = listener;
	transfers->data = data;
	for (int i = 0; i < MWS_MAX_TRANSFERS; i++)
		transfers->outgoing[i].fd = transfers->incoming[i].fd = -1;
	transfers->epoll = epoll_create1(EPOLL_CLOEXEC);
	if (transfers->epoll >= 0)
		return transfers;
	free(transfers);
	return NULL;
}

void mws_transfers_set_courier(struct mws_transfers *transfers, struct mws_courier *courier)
{
	if (transfers)
		transfers->courier = courier;
}

void mws_transfers_destroy(struct mws_transfers *transfers)
{
	if (!transfers)
		return;
	for (int i = 0; i < MWS_MAX_TRANSFERS; i++) {
		release(transfers, &transfers->outgoing[i]);
		release(transfers, &transfers->incoming[i]);
	}
	close(transfers->epoll);
	free(transfers);
}
