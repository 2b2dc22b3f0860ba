/*
 * mws-emulator SEED: makes two network namespaces, which vanish with it, and carries packets
 * between a device "emulated" in each. It says "namespaces SERVER CLIENT", as paths for nsenter.
 *
 * Each line of input is MBIT_S DELAY_MS QUEUE_MS JITTER_MS LOSS_% BURST REORDER_%, for both
 * directions. The answer is "bytes DOWN DOWN_OVERFLOWED UP UP_OVERFLOWED", totals since the start.
 */
#include "protocol/util/clock.h"
#include "protocol/util/macros.h"
#include "tests/bench/emulator/lane.h"
#include <err.h>
#include <fcntl.h>
#include <inttypes.h>
#include <linux/if.h>
#include <linux/if_tun.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <unistd.h>

enum {
	DOWN,
	UP,
	/* Packets read at a time, so that a flood cannot hold up deliveries. */
	BATCH = 64,
};

static int open_device_in_new_namespace(int *namespace)
{
	if (unshare(CLONE_NEWNET) < 0 || (*namespace = open("/proc/self/ns/net", O_RDONLY)) < 0)
		err(1, "cannot make a network namespace");
	struct ifreq request = { .ifr_name = "emulated", .ifr_flags = IFF_TUN | IFF_NO_PI };
	int device = open("/dev/net/tun", O_RDWR | O_NONBLOCK);
	if (device < 0 || ioctl(device, TUNSETIFF, &request) < 0)
		err(1, "cannot make a tun device");
	return device;
}

static void carry(struct lane *lane, int from, bool readable, int to)
{
	uint8_t data[2048];
	ssize_t size;
	for (int i = 0; readable && i < BATCH && (size = read(from, data, sizeof(data))) > 0; i++)
		lane_offer(lane, data, size, mws_now_us());
	for (struct packet *packet; (packet = lane_take(lane, mws_now_us())); free(packet))
		if (write(to, packet->data, packet->size) < 0)
			warn("lost a packet");
}

static bool read_settings(struct lane lanes[2])
{
	char line[256];
	struct lane_settings s;
	if (!fgets(line, sizeof(line), stdin))
		return false;
	if (sscanf(line, "%lf %lf %lf %lf %lf %lf %lf", &s.mbit_s, &s.delay_ms, &s.queue_ms,
		   &s.jitter_ms, &s.loss_percent, &s.burst_packets, &s.reorder_percent) != 7 ||
	    !(s.mbit_s > 0))
		errx(1, "bad settings: %s", line);
	lanes[DOWN].settings = lanes[UP].settings = s;
	printf("bytes %" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64 "\n", lanes[DOWN].offered_bytes,
	       lanes[DOWN].overflowed_bytes, lanes[UP].offered_bytes, lanes[UP].overflowed_bytes);
	return true;
}

int main(int argc, char **argv)
{
	if (argc != 2)
		errx(2, "usage: mws-emulator SEED");
	/* A buffer would hide lines from poll. */
	setvbuf(stdin, NULL, _IONBF, 0);
	setvbuf(stdout, NULL, _IOLBF, 0);
	prctl(PR_SET_TIMERSLACK, 1);

	int namespaces[2];
	struct lane lanes[2];
	struct pollfd fds[3] = { [2] = { STDIN_FILENO, POLLIN, 0 } };
	for (int i = DOWN; i <= UP; i++) {
		lanes[i] = (struct lane){ .seed = { 0x330e, strtol(argv[1], NULL, 10), i } };
		fds[i] = (struct pollfd){ open_device_in_new_namespace(&namespaces[i]), POLLIN, 0 };
	}
	printf("namespaces /proc/%d/fd/%d /proc/%d/fd/%d\n", getpid(), namespaces[DOWN], getpid(),
	       namespaces[UP]);

	for (bool running = read_settings(lanes); running;) {
		double due_us = fmin(lane_deadline_us(&lanes[DOWN]), lane_deadline_us(&lanes[UP]));
		mws_poll_until(fds, MWS_LENGTH(fds),
			       isinf(due_us) ? MWS_NEVER : (int64_t)due_us + 1);
		for (int i = DOWN; i <= UP; i++)
			carry(&lanes[i], fds[i].fd, fds[i].revents, fds[!i].fd);
		running = !fds[2].revents || read_settings(lanes);
	}
	return 0;
}
