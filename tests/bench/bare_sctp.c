/*
 * mws-bare-sctp: the yardstick for bulk speed. Two processes run usrsctp over UDP on loopback, in
 * packets of 1500 bytes, with no sealing, pacing or batching. Says "MBIT_S" after SECONDS.
 */
#include "protocol/util/clock.h"
#include <arpa/inet.h>
#include <err.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <unistd.h>
#include <usrsctp.h>

enum {
	BUFFER_BYTES = 4 << 20,
	MESSAGE_BYTES = 16 << 10,
	/* Less the IP, UDP and SCTP headers. */
	CHUNK_SPACE = 1500 - 20 - 8 - 12,
	TICK_MS = 10,
};

static int udp;
static char data[1 << 16];

static int send_packet(void *address, void *packet, size_t size, uint8_t tos, uint8_t set_df)
{
	send(udp, packet, size, 0);
	return 0;
}

static void open_udp_pair(int fds[2])
{
	struct sockaddr_in addresses[2];
	for (int i = 0; i < 2; i++) {
		addresses[i] = (struct sockaddr_in){ .sin_family = AF_INET };
		addresses[i].sin_addr.s_addr = htonl(INADDR_LOOPBACK);
		socklen_t size = sizeof(addresses[i]);
		fds[i] = socket(AF_INET, SOCK_DGRAM, 0);
		if (fds[i] < 0 || bind(fds[i], (struct sockaddr *)&addresses[i], size) < 0 ||
		    getsockname(fds[i], (struct sockaddr *)&addresses[i], &size) < 0)
			err(1, "cannot bind");
		setsockopt(fds[i], SOL_SOCKET, SO_RCVBUF, &(int){ BUFFER_BYTES }, sizeof(int));
	}
	for (int i = 0; i < 2; i++)
		if (connect(fds[i], (struct sockaddr *)&addresses[!i], sizeof(addresses[0])) < 0)
			err(1, "cannot connect");
}

/* Both ends connect at once, which SCTP allows. */
static struct socket *associate(void)
{
	usrsctp_init_nothreads(0, send_packet, NULL);
	usrsctp_sysctl_set_sctp_sendspace(BUFFER_BYTES / 4);
	usrsctp_sysctl_set_sctp_recvspace(BUFFER_BYTES / 4);
	usrsctp_sysctl_set_sctp_max_chunks_on_queue(65536);
	usrsctp_register_address(&udp);
	struct socket *sctp =
		usrsctp_socket(AF_CONN, SOCK_STREAM, IPPROTO_SCTP, NULL, NULL, 0, NULL);
	struct sockaddr_conn address = { AF_CONN, htons(1), &udp };
	if (!sctp || usrsctp_set_non_blocking(sctp, 1) < 0 ||
	    usrsctp_bind(sctp, (struct sockaddr *)&address, sizeof(address)) < 0)
		err(1, "cannot open an SCTP socket");
	struct sctp_paddrparams path = { .spp_pathmtu = CHUNK_SPACE,
					 .spp_flags = SPP_PMTUD_DISABLE };
	if (usrsctp_setsockopt(sctp, IPPROTO_SCTP, SCTP_PEER_ADDR_PARAMS, &path, sizeof(path)) < 0)
		err(1, "cannot set the packet size");
	usrsctp_connect(sctp, (struct sockaddr *)&address, sizeof(address));
	return sctp;
}

static void pump(void)
{
	static int64_t tick_us;
	mws_poll_until(&(struct pollfd){ udp, POLLIN, 0 }, 1, tick_us);
	ssize_t size;
	for (int i = 0; i < 64 && (size = recv(udp, data, sizeof(data), MSG_DONTWAIT)) > 0; i++)
		usrsctp_conninput(&udp, data, size, 0);
	if (mws_now_us() >= tick_us) {
		usrsctp_handle_timers(TICK_MS);
		tick_us = mws_now_us() + TICK_MS * MWS_MS;
	}
}

static size_t drain(struct socket *sctp)
{
	for (size_t total = 0;;) {
		socklen_t info_size = 0;
		unsigned info_type = 0;
		int flags = 0;
		ssize_t size = usrsctp_recvv(sctp, data, sizeof(data), NULL, NULL, NULL, &info_size,
					     &info_type, &flags);
		if (size <= 0)
			return total;
		total += size;
	}
}

int main(int argc, char **argv)
{
	double seconds = argc == 2 ? strtod(argv[1], NULL) : 0;
	if (!(seconds > 0))
		errx(2, "usage: mws-bare-sctp SECONDS");
	int fds[2];
	open_udp_pair(fds);
	bool sending = fork() == 0;
	if (sending)
		prctl(PR_SET_PDEATHSIG, SIGKILL);
	udp = fds[sending];
	struct socket *sctp = associate();

	size_t received = 0;
	for (int64_t end_us = mws_now_us() + seconds * MWS_SECOND; mws_now_us() < end_us;) {
		pump();
		received += drain(sctp);
		while (sending &&
		       usrsctp_sendv(sctp, data, MESSAGE_BYTES, NULL, 0, NULL, 0, SCTP_SENDV_NOINFO,
				     0) > 0)
			continue;
	}
	if (!sending)
		printf("%.0f\n", received * 8 / seconds / 1e6);
	return 0;
}
