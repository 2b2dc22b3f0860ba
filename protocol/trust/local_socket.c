#include "protocol/trust/local_socket.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

bool mws_local_socket_get_own(struct mws_path *path)
{
	const char *folder = getenv("XDG_RUNTIME_DIR");
	return folder && *folder == '/' &&
		snprintf(path->text, sizeof(path->text), "%s/mws/local", folder) > 0;
}

bool mws_local_socket_get_peer(int fd, uid_t *uid)
{
	struct ucred peer;
	socklen_t size = sizeof(peer);
	if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) < 0)
		return false;
	*uid = peer.uid;
	return true;
}

static int create(const char *path, struct sockaddr_un *address)
{
	*address = (struct sockaddr_un){ .sun_family = AF_UNIX };
	errno = ENAMETOOLONG;
	return (size_t)snprintf(address->sun_path, sizeof(address->sun_path), "%s", path) <
			sizeof(address->sun_path)
		? socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)
		: -1;
}

static int fail(int fd, const char *verb, const char *path, struct mws_error *error)
{
	int cause = errno;
	mws_fail(error, "cannot %s %s: %s", verb, path, strerror(cause));
	if (fd >= 0)
		close(fd);
	errno = cause;
	return -1;
}

int mws_local_socket_connect(const char *path, struct mws_error *error)
{
	struct sockaddr_un address;
	int fd = create(path, &address);
	uid_t owner;
	if (fd < 0 || connect(fd, (struct sockaddr *)&address, sizeof(address)) < 0 ||
	    !mws_local_socket_get_peer(fd, &owner))
		return fail(fd, "connect to", path, error);
	if (owner == 0 || owner == geteuid())
		return fd;
	close(fd);
	mws_fail(error, "user %u listens on %s, and is neither you nor root", owner, path);
	errno = EPERM;
	return -1;
}

static void remove_if_stale(const char *path)
{
	struct mws_error ignored;
	int fd = mws_local_socket_connect(path, &ignored);
	if (fd >= 0)
		close(fd);
	else if (errno == ECONNREFUSED)
		unlink(path);
}

int mws_local_socket_listen(const char *path, mode_t mode, struct mws_error *error)
{
	remove_if_stale(path);
	struct sockaddr_un address;
	int fd = create(path, &address);
	if (fd < 0 || bind(fd, (struct sockaddr *)&address, sizeof(address)) < 0 ||
	    chmod(path, mode) < 0 || listen(fd, SOMAXCONN) < 0)
		return fail(fd, "listen on", path, error);
	return fd;
}
