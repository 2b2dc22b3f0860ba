/* mws-sandbox-probe: takes a link's steps into its sandbox, and says what works after each. */
#include "compositor/link/sandbox.h"
#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/sctp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

static void report(const char *what, int result)
{
	if (result >= 0 || errno != EPERM)
		printf(" %s", what);
}

static void probe(const char *stage)
{
	printf("%s:", stage);
	report("file", open("/dev/null", O_RDONLY));
	report("tcp", socket(AF_INET, SOCK_STREAM, 0));
	report("unix", socket(AF_UNIX, SOCK_STREAM, 0));
	report("udp", socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0));
	/* Outside the sandbox these five fail too, but for want of a socket and a file. */
	report("connect", connect(STDIN_FILENO, &(struct sockaddr){ 0 }, sizeof(struct sockaddr)));
	report("buffer", setsockopt(STDIN_FILENO, SOL_SOCKET, SO_RCVBUF, &(int){ 0 }, sizeof(int)));
	report("connectx", setsockopt(STDIN_FILENO, IPPROTO_SCTP, SCTP_SOCKOPT_CONNECTX, "", 0));
	report("peeloff",
	       getsockopt(STDIN_FILENO, IPPROTO_SCTP, SCTP_SOCKOPT_PEELOFF, &(int){ 0 },
			  &(socklen_t){ 0 }));
	report("program", execl("/nonexistent", "nothing", NULL));
	report("signal", kill(getpid(), 0));
	pid_t child = fork();
	if (child == 0)
		_exit(EXIT_SUCCESS);
	report("fork", child);
	printf("\n");
}

int main(void)
{
	struct mws_error error;
	bool good = sandbox_leave_root(&error);
	probe("start");
	good = good && sandbox_confine_listener(&error);
	probe("listener");
	good = good && sandbox_confine_link(&error);
	probe("link");
	if (!good)
		puts(error.text);
	fflush(stdout);
	_exit(good ? EXIT_SUCCESS : EXIT_FAILURE);
}
