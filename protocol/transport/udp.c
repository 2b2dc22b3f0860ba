#include "protocol/transport/udp.h"

#include "protocol/util/clock.h"
#include <arpa/inet.h>
#include <errno.h>
#include <linux/filter.h>
#include <netinet/udp.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
	SOCKET_BUFFER_SIZE = 4 << 20, /* the kernel lowers it to its own limit */
	MAX_BATCH_SIZE = 65000,
	MAX_BATCH_PACKETS = 64,
};

struct mws_udp {
	int fd, error;
	struct mws_route_ends ends;
	bool lacks_gso;
	/* In both batches, every packet but the last has segment_size bytes. */
	struct {
		size_t size, segment_size, offset;
		int64_t arrived_us;
		struct mws_route_ends ends;
		uint8_t data[UINT16_MAX];
	} in;
	struct {
		size_t size, segment_size;
		uint8_t data[MAX_BATCH_SIZE];
	} out;
};

struct control {
	alignas(struct cmsghdr) char space[256];
};

socklen_t mws_address_size(const union mws_address *address)
{
	return address->any.sa_family == AF_INET ? sizeof(address->v4) : sizeof(address->v6);
}

uint16_t mws_address_port(const union mws_address *address)
{
	return ntohs(address->any.sa_family == AF_INET ? address->v4.sin_port
						       : address->v6.sin6_port);
}

bool mws_address_is_same_host(const union mws_address *a, const union mws_address *b)
{
	if (a->any.sa_family != b->any.sa_family)
		return false;
	if (a->any.sa_family == AF_INET)
		return a->v4.sin_addr.s_addr == b->v4.sin_addr.s_addr;
	return IN6_ARE_ADDR_EQUAL(&a->v6.sin6_addr, &b->v6.sin6_addr) &&
		a->v6.sin6_scope_id == b->v6.sin6_scope_id;
}

uint64_t mws_address_get_source(const union mws_address *address)
{
	const uint32_t *words = address->v6.sin6_addr.s6_addr32;
	if (address->any.sa_family == AF_INET)
		return address->v4.sin_addr.s_addr;
	return IN6_IS_ADDR_V4MAPPED(&address->v6.sin6_addr) ? words[3]
							    : (uint64_t)words[0] << 32 | words[1];
}

static bool is_same_address(const union mws_address *a, const union mws_address *b)
{
	return mws_address_is_same_host(a, b) && mws_address_port(a) == mws_address_port(b);
}

bool mws_route_ends_equal(const struct mws_route_ends *a, const struct mws_route_ends *b)
{
	return is_same_address(&a->local, &b->local) && is_same_address(&a->peer, &b->peer);
}

void mws_address_format(const union mws_address *address, char text[INET6_ADDRSTRLEN])
{
	if (address->any.sa_family == AF_INET)
		inet_ntop(AF_INET, &address->v4.sin_addr, text, INET6_ADDRSTRLEN);
	else if (IN6_IS_ADDR_V4MAPPED(&address->v6.sin6_addr))
		inet_ntop(AF_INET, &address->v6.sin6_addr.s6_addr32[3], text, INET6_ADDRSTRLEN);
	else
		inet_ntop(AF_INET6, &address->v6.sin6_addr, text, INET6_ADDRSTRLEN);
}

static bool set_option(int fd, int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value)) == 0;
}

static struct mws_udp *create(int family)
{
	struct mws_udp *udp = calloc(1, sizeof(*udp));
	if (!udp)
		return NULL;
	udp->fd = socket(family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (udp->fd < 0) {
		free(udp);
		return NULL;
	}
	if (family == AF_INET6)
		set_option(udp->fd, IPPROTO_IPV6, IPV6_V6ONLY, 0);
	set_option(udp->fd, SOL_SOCKET, SO_RCVBUF, SOCKET_BUFFER_SIZE);
	set_option(udp->fd, SOL_SOCKET, SO_SNDBUF, SOCKET_BUFFER_SIZE);
	set_option(udp->fd, SOL_SOCKET, SO_TIMESTAMPNS, 1);
	set_option(udp->fd, SOL_UDP, UDP_GRO, 1);
	/* A kernel that lacks the option would send a batch as one large datagram. */
	udp->lacks_gso = !set_option(udp->fd, SOL_UDP, UDP_SEGMENT, 0);
	return udp;
}

static bool find_local(int fd, union mws_address *local)
{
	socklen_t size = sizeof(*local);
	return getsockname(fd, &local->any, &size) == 0;
}

static struct mws_udp *finish_creating(struct mws_udp *udp, bool succeeded)
{
	if (succeeded && find_local(udp->fd, &udp->ends.local))
		return udp;
	int error = errno;
	mws_udp_destroy(udp);
	errno = error;
	return NULL;
}

static bool bind_to(struct mws_udp *udp, const union mws_address *local)
{
	return bind(udp->fd, &local->any, mws_address_size(local)) == 0;
}

static bool bind_shared(struct mws_udp *udp, const union mws_address *local)
{
	return set_option(udp->fd, SOL_SOCKET, SO_REUSEPORT, 1) && bind_to(udp, local);
}

static bool connect_to(struct mws_udp *udp, const union mws_address *peer)
{
	udp->ends.peer = *peer;
	return connect(udp->fd, &peer->any, mws_address_size(peer)) == 0;
}

struct mws_udp *mws_udp_connect(const union mws_address *peer)
{
	struct mws_udp *udp = create(peer->any.sa_family);
	return finish_creating(udp, udp && connect_to(udp, peer));
}

/* Otherwise a branch gets half of all strangers' packets between its bind and its connect. */
static bool prefer_first_socket(struct mws_udp *udp)
{
	struct sock_filter first = BPF_STMT(BPF_RET | BPF_K, 0);
	struct sock_fprog program = { .len = 1, .filter = &first };
	return setsockopt(udp->fd, SOL_SOCKET, SO_ATTACH_REUSEPORT_CBPF, &program,
			  sizeof(program)) == 0;
}

struct mws_udp *mws_udp_listen(const union mws_address *local)
{
	/* A shared bind would silently join another daemon of the same user, so probe first. */
	int family = local->any.sa_family;
	struct mws_udp *udp = create(family);
	udp = finish_creating(udp, udp && bind_to(udp, local));
	if (!udp)
		return NULL;
	union mws_address bound = udp->ends.local;
	mws_udp_destroy(udp);

	udp = create(family);
	return finish_creating(
		udp,
		udp && bind_shared(udp, &bound) && prefer_first_socket(udp) &&
			(family == AF_INET
				 ? set_option(udp->fd, IPPROTO_IP, IP_PKTINFO, 1)
				 : set_option(udp->fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1)));
}

struct mws_udp *mws_udp_branch(const struct mws_route_ends *ends)
{
	struct mws_udp *udp = create(ends->local.any.sa_family);
	return finish_creating(
		udp, udp && bind_shared(udp, &ends->local) && connect_to(udp, &ends->peer));
}

void mws_udp_destroy(struct mws_udp *udp)
{
	if (!udp)
		return;
	close(udp->fd);
	free(udp);
}

void mws_udp_replace_socket(struct mws_udp *udp, int fd, const struct mws_route_ends *ends)
{
	close(udp->fd);
	udp->fd = fd;
	udp->ends = *ends;
}

bool mws_udp_follow_route(struct mws_udp *udp)
{
	/* A socket keeps the address that it connected from, so only a new one shows the route. */
	union mws_address peer = udp->ends.peer, local = { 0 };
	int scout = socket(peer.any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (scout < 0)
		return false;
	bool found = connect(scout, &peer.any, mws_address_size(&peer)) == 0 &&
		find_local(scout, &local);
	close(scout);
	if (!found || mws_address_is_same_host(&local, &udp->ends.local))
		return false;
	udp->ends.local = (union mws_address){ 0 };
	const struct sockaddr nowhere = { .sa_family = AF_UNSPEC };
	return connect(udp->fd, &nowhere, sizeof(nowhere)) == 0 && connect_to(udp, &peer) &&
		find_local(udp->fd, &udp->ends.local);
}

int mws_udp_get_fd(const struct mws_udp *udp)
{
	return udp->fd;
}

const struct mws_route_ends *mws_udp_get_ends(const struct mws_udp *udp)
{
	return &udp->ends;
}

int mws_udp_get_error(const struct mws_udp *udp)
{
	return udp->error;
}

/* The kernel stamps packets by the wall clock, which can jump. */
static int64_t age_us(const struct timespec *stamp)
{
	struct timespec now;
	clock_gettime(CLOCK_REALTIME, &now);
	int64_t age =
		(now.tv_sec - stamp->tv_sec) * MWS_SECOND + (now.tv_nsec - stamp->tv_nsec) / 1000;
	return age > 0 && age < MWS_SECOND ? age : 0;
}

static void read_control(struct mws_udp *udp, const struct cmsghdr *control)
{
	union {
		int segment_size;
		struct timespec stamp;
		struct in_pktinfo v4;
		struct in6_pktinfo v6;
	} value = { 0 };
	memcpy(&value, CMSG_DATA(control), MWS_MIN(sizeof(value), control->cmsg_len - CMSG_LEN(0)));
	union mws_address *local = &udp->in.ends.local;
	int level = control->cmsg_level, type = control->cmsg_type;
	if (level == SOL_UDP && type == UDP_GRO) {
		udp->in.segment_size = value.segment_size;
	} else if (level == SOL_SOCKET && type == SCM_TIMESTAMPNS) {
		udp->in.arrived_us -= age_us(&value.stamp);
	} else if (level == IPPROTO_IP && type == IP_PKTINFO) {
		local->v4.sin_addr = value.v4.ipi_addr;
	} else if (level == IPPROTO_IPV6 && type == IPV6_PKTINFO) {
		local->v6.sin6_addr = value.v6.ipi6_addr;
		if (IN6_IS_ADDR_LINKLOCAL(&value.v6.ipi6_addr))
			local->v6.sin6_scope_id = value.v6.ipi6_ifindex;
	}
}

static bool read_batch(struct mws_udp *udp)
{
	udp->in.ends = (struct mws_route_ends){ .local = udp->ends.local };
	struct iovec iov = { udp->in.data, sizeof(udp->in.data) };
	struct control control;
	struct msghdr header = { .msg_name = &udp->in.ends.peer,
				 .msg_namelen = sizeof(udp->in.ends.peer),
				 .msg_iov = &iov,
				 .msg_iovlen = 1,
				 .msg_control = &control,
				 .msg_controllen = sizeof(control) };
	ssize_t size = recvmsg(udp->fd, &header, 0);
	if (size < 0) {
		if (errno != EAGAIN && errno != EINTR)
			udp->error = errno;
		return false;
	}
	udp->in.size = udp->in.segment_size = size;
	udp->in.offset = 0;
	udp->in.arrived_us = mws_now_us();
	for (struct cmsghdr *c = CMSG_FIRSTHDR(&header); c; c = CMSG_NXTHDR(&header, c))
		read_control(udp, c);
	return true;
}

bool mws_udp_has_unread(const struct mws_udp *udp)
{
	return udp->in.offset < udp->in.size;
}

bool mws_udp_receive(struct mws_udp *udp, struct mws_datagram *datagram)
{
	if (!mws_udp_has_unread(udp) && !read_batch(udp))
		return false;
	*datagram = (struct mws_datagram){
		.data = udp->in.data + udp->in.offset,
		.size = MWS_MIN(udp->in.segment_size, udp->in.size - udp->in.offset),
		.arrived_us = udp->in.arrived_us,
		.ends = udp->in.ends,
	};
	udp->in.offset += datagram->size;
	return true;
}

/* peer is null on a connected socket. */
static bool send_with_control(struct mws_udp *udp, const union mws_address *peer,
			      struct mws_bytes bytes, int level, int type, const void *value,
			      size_t value_size)
{
	struct iovec iov = { (void *)bytes.data, bytes.size };
	struct control control = { 0 };
	struct msghdr header = { .msg_name = (void *)peer,
				 .msg_namelen = peer ? mws_address_size(peer) : 0,
				 .msg_iov = &iov,
				 .msg_iovlen = 1,
				 .msg_control = &control,
				 .msg_controllen = CMSG_SPACE(value_size) };
	struct cmsghdr *first = CMSG_FIRSTHDR(&header);
	*first = (struct cmsghdr){ CMSG_LEN(value_size), level, type };
	memcpy(CMSG_DATA(first), value, value_size);
	return sendmsg(udp->fd, &header, 0) >= 0;
}

static bool send_segmented(struct mws_udp *udp)
{
	uint16_t segment_size = udp->out.segment_size;
	if (send_with_control(udp, NULL, (struct mws_bytes){ udp->out.data, udp->out.size },
			      SOL_UDP, UDP_SEGMENT, &segment_size, sizeof(segment_size)))
		return true;
	/* These mean that the route's device cannot do it. */
	udp->lacks_gso = errno == EIO || errno == EINVAL || errno == EMSGSIZE;
	return false;
}

void mws_udp_flush(struct mws_udp *udp)
{
	size_t size = udp->out.size, segment_size = udp->out.segment_size;
	if (size <= segment_size || udp->lacks_gso || !send_segmented(udp))
		for (size_t at = 0; at < size; at += segment_size)
			if (send(udp->fd, udp->out.data + at, MWS_MIN(segment_size, size - at), 0) <
				    0 &&
			    errno != EAGAIN && errno != ENOBUFS)
				udp->error = errno;
	udp->out.size = 0;
}

void mws_udp_send(struct mws_udp *udp, struct mws_bytes packet)
{
	size_t size = udp->out.size, segment_size = udp->out.segment_size;
	if (size &&
	    (packet.size > segment_size || size % segment_size ||
	     size + packet.size > MWS_MIN(MAX_BATCH_SIZE, MAX_BATCH_PACKETS * segment_size)))
		mws_udp_flush(udp);
	if (!udp->out.size)
		udp->out.segment_size = packet.size;
	memcpy(udp->out.data + udp->out.size, packet.data, packet.size);
	udp->out.size += packet.size;
}

void mws_udp_reply(struct mws_udp *udp, const struct mws_route_ends *ends, struct mws_bytes packet)
{
	/* On a host with several addresses, the answer must come from the one that was asked. */
	if (ends->local.any.sa_family == AF_INET) {
		struct in_pktinfo from = { .ipi_spec_dst = ends->local.v4.sin_addr };
		send_with_control(udp, &ends->peer, packet, IPPROTO_IP, IP_PKTINFO, &from,
				  sizeof(from));
	} else {
		struct in6_pktinfo from = { .ipi6_addr = ends->local.v6.sin6_addr };
		send_with_control(udp, &ends->peer, packet, IPPROTO_IPV6, IPV6_PKTINFO, &from,
				  sizeof(from));
	}
}
