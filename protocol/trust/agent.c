#include "protocol/trust/agent.h"

#include "protocol/trust/sshsig.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/un.h>
#include <unistd.h>

enum {
	REQUEST_IDENTITIES = 11,
	IDENTITIES_ANSWER = 12,
	SIGN_REQUEST = 13,
	SIGN_RESPONSE = 14,
	FLAG_RSA_SHA2_512 = 4,

	MAX_REPLY_SIZE = 256 * 1024,
	LIST_TIMEOUT_S = 3,
	NO_TIMEOUT = 0,
};

static const char *agent_path(void)
{
	const char *path = getenv("SSH_AUTH_SOCK");
	return path ? path : "";
}

static bool connect_agent(int fd, int timeout_s)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	const char *path = agent_path();
	if (strlen(path) >= sizeof(address.sun_path)) {
		errno = ENAMETOOLONG;
		return false;
	}
	memcpy(address.sun_path, path, strlen(path));
	struct timeval timeout = { .tv_sec = timeout_s };
	return setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout)) == 0 &&
		setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout)) == 0 &&
		connect(fd, (struct sockaddr *)&address, sizeof(address)) == 0;
}

static bool receive(int fd, uint8_t *data, size_t size)
{
	errno = EPROTO; /* unless recv has a better reason */
	return size <= MAX_REPLY_SIZE && recv(fd, data, size, MSG_WAITALL) == (ssize_t)size;
}

/* Points reply into a buffer, which it returns for the caller to free. Null on failure. */
static uint8_t *exchange(struct mws_bytes request, int timeout_s, struct mws_reader *reply,
			 struct mws_error *error)
{
	uint8_t *buffer = malloc(MAX_REPLY_SIZE);
	struct mws_writer framed = { .data = buffer, .capacity = buffer ? MAX_REPLY_SIZE : 0 };
	mws_write_string(&framed, MWS_SSH_STRING, request);
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	bool good = buffer && fd >= 0 && connect_agent(fd, timeout_s) &&
		send(fd, buffer, framed.size, MSG_NOSIGNAL) == (ssize_t)framed.size &&
		receive(fd, buffer, MWS_SSH_STRING);
	if (good) {
		*reply = (struct mws_reader){ .rest = { buffer, MWS_SSH_STRING } };
		size_t size = mws_read_uint(reply, MWS_SSH_STRING);
		good = receive(fd, buffer, size);
		reply->rest = (struct mws_bytes){ buffer, size };
	}
	if (!good) {
		mws_fail(error, "cannot use the SSH agent at %s: %s", agent_path(),
			 errno == EAGAIN ? "it does not answer" : strerror(errno));
		free(buffer);
		buffer = NULL;
	}
	if (fd >= 0)
		close(fd);
	return buffer;
}

bool mws_agent_list(mws_agent_key_fn *found, void *data, struct mws_error *error)
{
	if (!*agent_path())
		return true;
	struct mws_reader reply;
	uint8_t request = REQUEST_IDENTITIES;
	uint8_t *buffer =
		exchange((struct mws_bytes){ &request, 1 }, LIST_TIMEOUT_S, &reply, error);
	if (!buffer)
		return false;
	reply.failed = mws_read_uint(&reply, 1) != IDENTITIES_ANSWER;
	for (uint32_t count = mws_read_uint(&reply, 4); count && !reply.failed; count--) {
		struct mws_bytes public_key = mws_read_string(&reply, MWS_SSH_STRING);
		struct mws_bytes comment = mws_read_string(&reply, MWS_SSH_STRING);
		if (!reply.failed)
			found(data, public_key, comment);
	}
	free(buffer);
	return !reply.failed || mws_fail(error, "the SSH agent does not list its keys");
}

bool mws_agent_sign(struct mws_bytes public_key, struct mws_bytes message,
		    struct mws_writer *sshsig, struct mws_error *error)
{
	uint8_t data_space[MWS_SSHSIG_MAX_SIGNED_SIZE], request_space[2 * MWS_SSH_MAX_KEY_SIZE];
	struct mws_writer data = { .data = data_space, .capacity = sizeof(data_space) };
	struct mws_writer request = { .data = request_space, .capacity = sizeof(request_space) };
	if (!mws_sshsig_write_signed(message, &data))
		return mws_fail(error, "OpenSSL cannot compute SHA-512");
	bool is_rsa = mws_bytes_equal(mws_ssh_key_get_type(public_key), mws_text("ssh-rsa"));
	mws_write_uint(&request, 1, SIGN_REQUEST);
	mws_write_string(&request, MWS_SSH_STRING, public_key);
	mws_write_string(&request, MWS_SSH_STRING, mws_written(&data));
	mws_write_uint(&request, 4, is_rsa ? FLAG_RSA_SHA2_512 : 0);

	struct mws_reader reply;
	uint8_t *buffer = exchange(mws_written(&request), NO_TIMEOUT, &reply, error);
	if (!buffer)
		return false;
	reply.failed = mws_read_uint(&reply, 1) != SIGN_RESPONSE;
	struct mws_bytes signature = mws_read_string(&reply, MWS_SSH_STRING);
	bool good = !reply.failed && mws_sshsig_write(public_key, signature, sshsig);
	free(buffer);
	return good || mws_fail(error, "the SSH agent refused to sign");
}
