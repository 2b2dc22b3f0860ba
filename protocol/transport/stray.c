#include "protocol/transport/stray.h"

#include <stdalign.h>
#include <string.h>

#define HEAD_SIZE offsetof(struct mws_stray, data)

struct control {
	alignas(struct cmsghdr) char space[CMSG_SPACE(sizeof(int))];
};

void mws_stray_send(int fd, const struct mws_datagram *datagram, int socket)
{
	struct mws_stray head = { .ends = datagram->ends, .arrived_us = datagram->arrived_us };
	struct iovec parts[] = { { &head, HEAD_SIZE }, { datagram->data, datagram->size } };
	struct msghdr header = { .msg_iov = parts, .msg_iovlen = MWS_LENGTH(parts) };
	struct control control = { 0 };
	if (socket >= 0) {
		header.msg_control = &control;
		header.msg_controllen = sizeof(control);
		struct cmsghdr *first = CMSG_FIRSTHDR(&header);
		*first = (struct cmsghdr){ CMSG_LEN(sizeof(socket)), SOL_SOCKET, SCM_RIGHTS };
		memcpy(CMSG_DATA(first), &socket, sizeof(socket));
	}
	sendmsg(fd, &header, MSG_DONTWAIT | MSG_NOSIGNAL);
}

bool mws_stray_receive(int fd, struct mws_stray *space, struct mws_datagram *datagram, int *socket)
{
	struct iovec whole = { space, sizeof(*space) };
	struct control control;
	struct msghdr header = { .msg_iov = &whole,
				 .msg_iovlen = 1,
				 .msg_control = socket ? &control : NULL,
				 .msg_controllen = socket ? sizeof(control) : 0 };
	ssize_t size = recvmsg(fd, &header, MSG_DONTWAIT | MSG_CMSG_CLOEXEC);
	if (size < (ssize_t)HEAD_SIZE)
		return false;
	*datagram = (struct mws_datagram){ space->data, size - HEAD_SIZE, space->arrived_us,
					   space->ends };
	if (!socket)
		return true;
	*socket = -1;
	const struct cmsghdr *first = CMSG_FIRSTHDR(&header);
	if (first && first->cmsg_type == SCM_RIGHTS)
		memcpy(socket, CMSG_DATA(first), sizeof(*socket));
	return true;
}
