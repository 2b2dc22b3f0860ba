#include "protocol/transfer/courier.h"

#include "protocol/util/clock.h"
#include "protocol/util/process.h"
#include "protocol/wire/channel.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define ALLOWANCE_US (10 * MWS_SECOND)
#define PARTING_US (2 * MWS_SECOND)
#define START_INTERVAL_US MWS_SECOND

enum {
	/* Room for an honest peer's window while the disk stalls, even twice over after a cut. */
	MAX_BACKLOG = 8 * MWS_PARCEL_WINDOW,
	MAX_START_BURST = 5,
};

struct mws_courier {
	const struct mws_courier_listener *listener;
	void *data;
	bool is_terminal;
	const char *download_folder;
	struct mws_msg_courier_attach terms;

	int epoll;
	struct mws_channel *helper; /* null unless it runs */
	pid_t pid;
	bool wants_write;
	int64_t starts_paid_until_us;

	uint32_t allowed_id, hovering_id, dropped_id, missed_id;
	int64_t allowed_until_us;
	bool has_peeked; /* at the hovering drag */
};

static void watch(struct mws_courier *courier, int operation, bool wants_write)
{
	struct epoll_event event = { .events = EPOLLIN | (wants_write ? EPOLLOUT : 0) };
	if (operation != EPOLL_CTL_MOD || wants_write != courier->wants_write)
		epoll_ctl(courier->epoll, operation, mws_channel_get_fd(courier->helper), &event);
	courier->wants_write = wants_write;
}

/* It leaves with the next dispatch, along with whatever else has come by then. */
static void tell_helper(struct mws_courier *courier, const struct mws_msg *msg)
{
	if (!courier->helper)
		return;
	mws_channel_send(courier->helper, msg);
	watch(courier, EPOLL_CTL_MOD, true);
}

static void tell_terms(struct mws_courier *courier)
{
	tell_helper(
		courier,
		&(struct mws_msg){ .type = MWS_COURIER_ATTACH, .courier_attach = courier->terms });
}

static bool spawn(struct mws_courier *courier, struct mws_error *error)
{
	int ends[2];
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
		return mws_fail(error, "%s", strerror(errno));
	struct mws_channel *channel = mws_channel_create(ends[0], MAX_BACKLOG);
	char *path = process_find_helper(courier->is_terminal ? "mwsc-files" : "mws-files", error);
	struct process_spec spec = { .program = path,
				     .argv = (char *[]){ path, (char *)courier->download_folder,
							 NULL },
				     .fds = { -1, -1, STDERR_FILENO, ends[1] },
				     .new_session = true };
	if (channel && path && (courier->pid = process_spawn(&spec, error)) > 0)
		courier->helper = channel;
	else
		mws_channel_destroy(channel);
	free(path);
	close(ends[1]);
	return courier->helper;
}

static bool start(struct mws_courier *courier)
{
	struct mws_error error = { "out of memory" };
	if (courier->helper ||
	    !mws_rate_allows(&courier->starts_paid_until_us, START_INTERVAL_US, MAX_START_BURST,
			     mws_now_us()))
		return courier->helper;
	if (!spawn(courier, &error)) {
		mws_log(MWS_LOG_ERROR, "cannot move files: %s", error.text);
		return false;
	}
	watch(courier, EPOLL_CTL_ADD, false);
	tell_terms(courier);
	return true;
}

/* The helper tidies up when its input ends, and then closes its own end. */
static void stop(struct mws_courier *courier, int64_t deadline_us)
{
	struct pollfd closed = { .fd = mws_channel_get_fd(courier->helper) };
	shutdown(closed.fd, SHUT_WR);
	bool has_exited = mws_poll_until(&closed, 1, deadline_us) > 0;
	watch(courier, EPOLL_CTL_DEL, false);
	mws_channel_destroy(courier->helper);
	courier->helper = NULL;
	waitpid(courier->pid, NULL, has_exited ? 0 : WNOHANG);
}

void mws_courier_attach(struct mws_courier *courier, uint32_t capabilities)
{
	bool in = capabilities & MWS_CAP_FILES_IN, out = capabilities & MWS_CAP_FILES_OUT;
	courier->terms = (struct mws_msg_courier_attach){
		.attached = true,
		.may_send = courier->is_terminal ? in : out,
		.may_receive = courier->is_terminal ? out : in,
	};
	courier->allowed_id = courier->hovering_id = courier->dropped_id = courier->missed_id = 0;
	tell_terms(courier);
}

void mws_courier_detach(struct mws_courier *courier)
{
	courier->terms = (struct mws_msg_courier_attach){ 0 };
	tell_terms(courier);
}

bool mws_courier_may_send(const struct mws_courier *courier)
{
	return courier && courier->terms.may_send;
}

bool mws_courier_may_receive(const struct mws_courier *courier)
{
	return courier && courier->terms.may_receive;
}

bool mws_is_files_message(const struct mws_msg *msg)
{
	return msg->type >= MWS_FILES_OFFER && msg->type <= MWS_FILES_END;
}

static bool is_allowed_way(const struct mws_courier *courier, uint16_t type, bool is_ours)
{
	if (type == MWS_FILES_END)
		return courier->terms.may_send || courier->terms.may_receive;
	bool is_senders = type == MWS_FILES_OFFER || type == MWS_FILES_DATA;
	return is_senders == is_ours ? courier->terms.may_send : courier->terms.may_receive;
}

bool mws_courier_handle(struct mws_courier *courier, const struct mws_msg *msg,
			struct mws_fault *fault)
{
	if (!courier || !is_allowed_way(courier, msg->type, false))
		return mws_refuse(fault, MWS_ERROR_POLICY, "files may not go that way");
	if (msg->type != MWS_FILES_END && !start(courier))
		courier->listener->send(
			courier->data,
			&(struct mws_msg){ .type = MWS_FILES_END,
					   .files_end = { msg->files_end.parcel_id,
							  MWS_FILES_FAILED,
							  mws_text("mws-files does not run") } });
	if (courier->helper && mws_channel_backlog(courier->helper) > MAX_BACKLOG * 3 / 4)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "files came beyond their window");
	tell_helper(courier, msg);
	return true;
}

void mws_courier_rule(struct mws_courier *courier, const struct mws_msg_courier_verdict *verdict)
{
	tell_helper(courier,
		    &(struct mws_msg){ .type = MWS_COURIER_VERDICT, .courier_verdict = *verdict });
}

void mws_courier_allow(struct mws_courier *courier, uint32_t offer_id)
{
	courier->allowed_id = offer_id;
	courier->allowed_until_us = mws_now_us() + ALLOWANCE_US;
}

static bool is_allowed(const struct mws_courier *courier, uint32_t offer_id)
{
	return !courier->is_terminal ||
		(offer_id == courier->allowed_id && mws_now_us() < courier->allowed_until_us);
}

void mws_courier_note_hover(struct mws_courier *courier, uint32_t offer_id)
{
	courier->hovering_id = offer_id;
	courier->has_peeked = false;
}

bool mws_courier_note_drop(struct mws_courier *courier)
{
	courier->dropped_id = courier->hovering_id;
	courier->hovering_id = 0;
	return courier->has_peeked;
}

void mws_courier_note_miss(struct mws_courier *courier, uint32_t offer_id)
{
	courier->missed_id = offer_id;
}

/* Descriptors go at once, since a channel holds only so many. */
static void tell_with_fds(struct mws_courier *courier, const struct mws_msg *order, int first,
			  int second)
{
	mws_channel_send_fd(courier->helper, first);
	if (second >= 0)
		mws_channel_send_fd(courier->helper, second);
	tell_helper(courier, order);
	mws_channel_flush(courier->helper);
}

static int convert(struct mws_courier *courier, struct mws_msg order, int fd)
{
	int ends[2];
	if (fd >= 0 && start(courier) && pipe2(ends, O_CLOEXEC) == 0) {
		tell_with_fds(courier, &order, ends[0], fd);
		return ends[1];
	}
	if (fd >= 0)
		close(fd);
	return -1;
}

int mws_courier_pack(struct mws_courier *courier, uint32_t offer_id, int fd)
{
	struct mws_msg order = { .type = MWS_COURIER_PACK,
				 .courier_pack = { offer_id, is_allowed(courier, offer_id) } };
	return convert(courier, order, fd);
}

int mws_courier_unpack(struct mws_courier *courier, uint32_t offer_id, bool with_verb, int fd)
{
	struct mws_msg order = {
		.type = MWS_COURIER_UNPACK,
		.courier_unpack = { offer_id, with_verb, offer_id == courier->hovering_id },
	};
	return convert(courier, order, fd);
}

void mws_courier_send(struct mws_courier *courier, int fd)
{
	if (start(courier))
		tell_with_fds(courier, &(struct mws_msg){ .type = MWS_COURIER_SEND }, fd, -1);
	else
		close(fd);
}

/* The questions about a drag are answered here, where a drop cannot overtake the answer. */
static void take_news(struct mws_courier *courier, struct mws_msg_courier_news *news)
{
	news->missed |= news->offer_id && news->offer_id == courier->missed_id;
	struct mws_msg_courier_verdict verdict = { .parcel_id = news->parcel_id,
						   .incoming = news->incoming,
						   .verdict = MWS_RULING_MOVE };
	if (news->stage != MWS_PARCEL_ASKING || !news->offer_id ||
	    (!news->incoming && !is_allowed(courier, news->offer_id))) {
		courier->listener->news(courier->data, news);
		return;
	}
	if (news->incoming && news->offer_id != courier->dropped_id) {
		verdict.verdict = MWS_RULING_PEEK;
		courier->has_peeked |= news->offer_id == courier->hovering_id;
	}
	mws_courier_rule(courier, &verdict);
}

void mws_courier_dispatch(struct mws_courier *courier)
{
	if (!courier->helper)
		return;
	if (!mws_channel_flush(courier->helper) || !mws_channel_read(courier->helper)) {
		mws_log(MWS_LOG_ERROR, "mws-files has stopped, and its transfers with it");
		stop(courier, 0);
		courier->listener->news(courier->data, NULL);
		return;
	}
	struct mws_msg msg;
	struct mws_fault fault;
	for (struct mws_frame frame; mws_channel_next(courier->helper, &frame);) {
		if (!mws_msg_unpack(frame, &msg, &fault))
			continue;
		if (msg.type == MWS_COURIER_NEWS)
			take_news(courier, &msg.courier_news);
		else if (mws_is_files_message(&msg) && is_allowed_way(courier, msg.type, true))
			courier->listener->send(courier->data, &msg);
	}
	watch(courier, EPOLL_CTL_MOD, mws_channel_backlog(courier->helper));
}

int mws_courier_get_fd(const struct mws_courier *courier)
{
	return courier->epoll;
}

struct mws_courier *mws_courier_create(bool is_terminal, const char *download_folder,
				       const struct mws_courier_listener *listener, void *data)
{
	struct mws_courier *courier = malloc(sizeof(*courier));
	if (!courier)
		return NULL;
	*courier = (struct mws_courier){ .listener = listener,
					 .data = data,
					 .is_terminal = is_terminal,
					 .download_folder = download_folder,
					 .epoll = epoll_create1(EPOLL_CLOEXEC) };
	if (courier->epoll >= 0)
		return courier;
	free(courier);
	return NULL;
}

void mws_courier_destroy(struct mws_courier *courier)
{
	if (!courier)
		return;
	if (courier->helper)
		stop(courier, mws_now_us() + PARTING_US);
	close(courier->epoll);
	free(courier);
}
