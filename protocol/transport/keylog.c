#include "protocol/transport/keylog.h"

#include <errno.h>
#include <fcntl.h>
#include <openssl/ssl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int log_fd = -1;

bool mws_keylog_open(const char *path, struct mws_error *error)
{
	int fd = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC | O_NOCTTY, 0600);
	if (fd < 0)
		return mws_fail(error, "cannot open the key log %s: %s", path, strerror(errno));
	struct stat status;
	if (fstat(fd, &status) < 0 || status.st_uid != geteuid() || status.st_mode & 077) {
		close(fd);
		return mws_fail(error, "others may use the key log %s; name a new file", path);
	}
	log_fd = fd;
	return true;
}

static void handle_line(const SSL *ssl, const char *line)
{
	if (dprintf(log_fd, "%s\n", line) < 0)
		mws_log(MWS_LOG_ERROR, "cannot write the key log: %s", strerror(errno));
}

void mws_keylog_watch(SSL_CTX *context)
{
	if (log_fd >= 0)
		SSL_CTX_set_keylog_callback(context, handle_line);
}
