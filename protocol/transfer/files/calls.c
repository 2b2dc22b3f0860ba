#include "protocol/transfer/files/calls.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum {
	READ_SIZE = 64 * 1024,
};

void call_end(struct call *call)
{
	if (call->state == CALL_FREE)
		return;
	if (call->in >= 0)
		close(call->in);
	if (call->caller)
		mws_channel_destroy(call->caller);
	else if (call->out >= 0)
		close(call->out);
	free((void *)call->text.data);
	*call = (struct call){ 0 };
}

static void give_up(struct calls *calls, struct call *call)
{
	if (call->state == CALL_WAITING)
		calls->listener->gone(calls->data, call);
	call_end(call);
}

void calls_add(struct calls *calls, const struct mws_msg *order, int in, int out)
{
	struct call *oldest = calls->list;
	calls_for_each(call, calls)
		if (call->birth < oldest->birth)
			oldest = call;
	give_up(calls, oldest);
	*oldest = (struct call){ .state = CALL_READING,
				 .order = *order,
				 .in = in,
				 .out = out,
				 .birth = ++calls->births };
	if (fcntl(in, F_SETFL, O_NONBLOCK) < 0 ||
	    fcntl(out, F_SETFL, fcntl(out, F_GETFL) | O_NONBLOCK) < 0)
		call_end(oldest);
}

static void read_some(struct calls *calls, struct call *call)
{
	uint8_t *data = realloc((void *)call->text.data, call->text.size + READ_SIZE);
	if (!data) {
		call_end(call);
		return;
	}
	call->text.data = data;
	ssize_t size = read(call->in, data + call->text.size, READ_SIZE);
	call->text.size += MWS_MAX(size, 0);
	if (call->text.size > CALL_MAX_TEXT_SIZE) {
		mws_log(MWS_LOG_ERROR, "a list of files is longer than the limit of %d MiB",
			CALL_MAX_TEXT_SIZE >> 20);
		call_end(call);
	} else if (size < 0 && errno != EAGAIN) {
		call_end(call);
	} else if (size == 0) {
		close(call->in);
		call->in = -1;
		call->state = CALL_WAITING;
		calls->listener->ready(calls->data, call);
	}
}

static void write_some(struct call *call)
{
	size_t left = call->text.size - call->written;
	ssize_t size = left ? write(call->out, call->text.data + call->written, left) : 0;
	call->written += MWS_MAX(size, 0);
	if ((size < 0 && errno != EAGAIN) || call->written == call->text.size)
		call_end(call);
}

void call_answer(struct call *call, struct mws_bytes answer)
{
	free((void *)call->text.data);
	call->text = answer;
	call->parcel = NULL;
	call->state = CALL_WRITING;
	write_some(call);
}

void call_keep_alive(const struct call *call)
{
	if (write(call->out, "\r\n", 2) < 0)
		mws_log(MWS_LOG_DEBUG, "a program that waits for files is not reading");
}

void calls_prepare(const struct calls *calls, struct pollfd fds[CALLS_MAX])
{
	for (size_t i = 0; i < CALLS_MAX; i++) {
		const struct call *call = &calls->list[i];
		/* One that waits asks for nothing, and still hears of a hang-up. */
		fds[i] = (struct pollfd){ .fd = call->state == CALL_FREE ? -1 : call->out };
		if (call->state == CALL_READING)
			fds[i] = (struct pollfd){ .fd = call->in, .events = POLLIN };
		else if (call->state == CALL_WRITING)
			fds[i].events = POLLOUT;
	}
}

void calls_dispatch(struct calls *calls, const struct pollfd fds[CALLS_MAX])
{
	for (size_t i = 0; i < CALLS_MAX; i++) {
		struct call *call = &calls->list[i];
		if (!fds[i].revents)
			continue;
		if (call->state == CALL_READING)
			read_some(calls, call);
		else if (call->state == CALL_WRITING)
			write_some(call);
		else
			give_up(calls, call);
	}
}
