#include "protocol/transport/kernel.h"

#include "protocol/transport/carrier_impl.h"
#include "protocol/transport/packet.h"
#include <errno.h>
#include <linux/filter.h>
#include <netinet/sctp.h>
#include <unistd.h>

enum {
	BUFFER_SIZE = 4 << 20, /* the kernel lowers it to its own limit */
	/* Of IP packets. Every IPv6 path carries it. */
	PATH_MTU = 1280,
	MIN_RTO_MS = 200,
	MAX_RTO_MS = 1000,
	COOKIE_LIFE_MS = 10000,
	SACK_DELAY_MS = 4,
	MAX_WAITING_CALLERS = 128,
	/* The answer is much longer, so a shorter INIT would serve to flood a forged address. */
	MIN_INIT_SIZE = 88,
	FLAG_REFLECTED_TAG = 1,
};

#define SET_OPTION(fd, level, name, ...) \
	(setsockopt(fd, level, name, &(__VA_ARGS__), sizeof(__VA_ARGS__)) == 0)
#define SET_SCTP(fd, name, ...) SET_OPTION(fd, IPPROTO_SCTP, name, __VA_ARGS__)

static int open_socket(int family)
{
	return socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, IPPROTO_SCTP);
}

bool mws_kernel_has_sctp(void)
{
	int fd = open_socket(AF_INET);
	if (fd < 0)
		return errno == EMFILE || errno == ENFILE;
	close(fd);
	return true;
}

/*
 * Drops short INITs, and the ABORTs of machines that know nothing of the association. A peer may
 * list an address that here means another machine, such as a container bridge's, and the first
 * HEARTBEAT to it would otherwise be the end. The filter sees a packet from its first chunk on.
 */
static bool attach_filter(int fd)
{
	struct sock_filter steps[] = {
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, MWS_CHUNK_INIT, 0, 2),
		BPF_STMT(BPF_LD | BPF_W | BPF_LEN, 0),
		BPF_JUMP(BPF_JMP | BPF_JGE | BPF_K, MIN_INIT_SIZE, 3, 4),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, MWS_CHUNK_ABORT, 0, 2),
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS, 1),
		BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, FLAG_REFLECTED_TAG, 1, 0),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};
	return SET_OPTION(fd, SOL_SOCKET, SO_ATTACH_FILTER,
			  (struct sock_fprog){ MWS_LENGTH(steps), steps });
}

static bool set_extension(int fd, int name, bool on)
{
	return SET_SCTP(fd, name, (struct sctp_assoc_value){ .assoc_value = on });
}

static bool subscribe(int fd, uint16_t type)
{
	return SET_SCTP(fd, SCTP_EVENT, (struct sctp_event){ .se_type = type, .se_on = 1 });
}

/* A path is left at its first timeout, and giving up on them all is the carrier's decision. */
static bool set_timers(int fd, bool is_client)
{
	struct sctp_initmsg init = { MWS_STREAM_COUNT, MWS_STREAM_COUNT, UINT16_MAX, MAX_RTO_MS };
	struct sctp_rtoinfo rto = { .srto_initial = MIN_RTO_MS,
				    .srto_min = MIN_RTO_MS,
				    .srto_max = MAX_RTO_MS };
	struct sctp_assocparams life = { .sasoc_asocmaxrxt = UINT16_MAX,
					 .sasoc_cookie_life = COOKIE_LIFE_MS };
	struct sctp_paddrparams paths = {
		.spp_flags = SPP_HB_ENABLE | SPP_PMTUD_DISABLE | SPP_SACKDELAY_ENABLE,
		.spp_hbinterval =
			(is_client ? MWS_CLIENT_KEEP_ALIVE_US : MWS_KEEP_ALIVE_US) / MWS_MS,
		.spp_pathmtu = PATH_MTU,
		.spp_sackdelay = SACK_DELAY_MS,
	};
	return SET_SCTP(fd, SCTP_INITMSG, init) && SET_SCTP(fd, SCTP_RTOINFO, rto) &&
		SET_SCTP(fd, SCTP_ASSOCINFO, life) && SET_SCTP(fd, SCTP_PEER_ADDR_PARAMS, paths) &&
		SET_SCTP(fd, SCTP_PEER_ADDR_THLDS, (struct sctp_paddrthlds){ .spt_pathpfthld = 0 });
}

/* An accepted socket inherits all of this but the filter. */
static bool configure(int fd, int family, bool is_client)
{
	return (family == AF_INET || SET_OPTION(fd, IPPROTO_IPV6, IPV6_V6ONLY, (int){ 0 })) &&
		SET_OPTION(fd, SOL_SOCKET, SO_RCVBUF, (int){ BUFFER_SIZE }) &&
		SET_OPTION(fd, SOL_SOCKET, SO_SNDBUF, (int){ BUFFER_SIZE }) &&
		SET_OPTION(fd, SOL_SOCKET, SO_LINGER, (struct linger){ .l_onoff = 1 }) &&
		SET_SCTP(fd, SCTP_NODELAY, (int){ 1 }) &&
		SET_SCTP(fd, SCTP_RECVRCVINFO, (int){ 1 }) && set_timers(fd, is_client) &&
		set_extension(fd, SCTP_PR_SUPPORTED, true) &&
		set_extension(fd, SCTP_ASCONF_SUPPORTED, false) &&
		set_extension(fd, SCTP_RECONFIG_SUPPORTED, false) &&
		/* No server takes it up, but the offer is the one way to lengthen an INIT. */
		set_extension(fd, SCTP_AUTH_SUPPORTED, is_client) &&
		subscribe(fd, SCTP_ASSOC_CHANGE) && subscribe(fd, SCTP_SHUTDOWN_EVENT) &&
		subscribe(fd, SCTP_SENDER_DRY_EVENT) && attach_filter(fd);
}

static int keep_if(bool succeeded, int fd)
{
	if (succeeded)
		return fd;
	int error = errno;
	close(fd);
	errno = error;
	return -1;
}

int mws_kernel_connect(const union mws_address *peer)
{
	/* An IPv6 socket has paths in both families, whichever the first one is in. */
	int family = AF_INET6, fd = open_socket(family);
	if (fd < 0 && peer->any.sa_family == AF_INET)
		fd = open_socket(family = AF_INET);
	if (fd < 0)
		return -1;
	return keep_if(configure(fd, family, true) &&
			       (connect(fd, &peer->any, mws_address_size(peer)) == 0 ||
				errno == EINPROGRESS),
		       fd);
}

int mws_kernel_listen(union mws_address *local)
{
	socklen_t size = mws_address_size(local);
	int fd = open_socket(local->any.sa_family);
	if (fd < 0)
		return -1;
	return keep_if(configure(fd, local->any.sa_family, false) &&
			       bind(fd, &local->any, size) == 0 &&
			       listen(fd, MAX_WAITING_CALLERS) == 0 &&
			       getsockname(fd, &local->any, &size) == 0,
		       fd);
}

int mws_kernel_accept(int listener, union mws_address *peer)
{
	*peer = (union mws_address){ 0 };
	socklen_t size = sizeof(*peer);
	int fd = accept4(listener, &peer->any, &size, SOCK_NONBLOCK | SOCK_CLOEXEC);
	return fd < 0 ? -1 : keep_if(attach_filter(fd), fd);
}
