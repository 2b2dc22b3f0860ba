#include "protocol/trust/secret_file.h"

#include "protocol/trust/wiping.h"
#include "protocol/util/lines.h"
#include "protocol/util/paths.h"
#include <errno.h>
#include <fcntl.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

char *mws_secret_file_read(const char *path, struct mws_error *error)
{
	mws_forbid_core_dumps();
	if (!mws_openssl_wipes())
		mws_log(MWS_LOG_DEBUG, "OpenSSL may leave copies of %s in memory", path);
	size_t size;
	char *text = mws_file_read(path, &size, error);
	struct stat status;
	if (text && strstr(text, "PRIVATE KEY") && stat(path, &status) == 0 &&
	    status.st_uid == getuid() && status.st_mode & 077) {
		mws_fail(error, "other users have access to the private key %s; run: chmod 600 %s",
			 path, path);
		mws_secret_text_free(text);
		return NULL;
	}
	return text;
}

/* Fails with EEXIST rather than replace. Some file systems have only one of the two calls. */
static bool publish(const char *temporary, const char *path)
{
	return renameat2(AT_FDCWD, temporary, AT_FDCWD, path, RENAME_NOREPLACE) == 0 ||
		link(temporary, path) == 0;
}

bool mws_secret_file_create(const char *path, struct mws_bytes content, struct mws_error *error)
{
	if (!mws_path_make_parents(path, error))
		return false;
	char temporary[PATH_MAX + sizeof(".XXXXXX")];
	snprintf(temporary, sizeof(temporary), "%s.XXXXXX", path);
	int fd = mkostemp(temporary, O_CLOEXEC);
	if (fd < 0)
		return mws_fail(error, "cannot create %s: %s", path, strerror(errno));
	errno = ENOSPC; /* the cause of a short write */
	bool good = write(fd, content.data, content.size) == (ssize_t)content.size &&
		fsync(fd) == 0 && (publish(temporary, path) || errno == EEXIST);
	if (!good)
		mws_fail(error, "cannot write %s: %s", path, strerror(errno));
	close(fd);
	unlink(temporary);
	return good;
}

EVP_PKEY *mws_pem_read_key(const char *text, const char *passphrase)
{
	BIO *bio = BIO_new_mem_buf(text, -1);
	void *secret = (void *)(passphrase ? passphrase : "");
	EVP_PKEY *key = bio ? PEM_read_bio_PrivateKey(bio, NULL, NULL, secret) : NULL;
	BIO_free(bio);
	ERR_clear_error();
	return key;
}
