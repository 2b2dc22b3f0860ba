#include "protocol/trust/key_file.h"

#include "protocol/trust/authorized.h"
#include "protocol/trust/base64.h"
#include "protocol/trust/secret_file.h"
#include "protocol/trust/sshsig.h"
#include "protocol/util/lines.h"
#include "protocol/util/paths.h"
#include "protocol/util/subprocess.h"
#include <errno.h>
#include <openssl/evp.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define OPENSSH_LABEL "OPENSSH PRIVATE KEY"
#define OPENSSH_MAGIC "openssh-key-v1"

enum {
	MAX_OPENSSH_SIZE = 16384,
};

struct loaded {
	EVP_PKEY *key; /* null while it is locked */
	bool locked, is_openssh;
};

static void load_openssh(struct loaded *loaded, const char *text, struct mws_writer *public_key)
{
	uint8_t space[MAX_OPENSSH_SIZE];
	struct mws_writer body = { .data = space, .capacity = sizeof(space) };
	struct mws_reader reader = { .failed =
					     !mws_base64_decode_block(text, OPENSSH_LABEL, &body) };
	reader.rest = mws_written(&body);
	struct mws_bytes magic = mws_read_bytes(&reader, sizeof(OPENSSH_MAGIC));
	struct mws_bytes cipher = mws_read_string(&reader, MWS_SSH_STRING);
	mws_read_string(&reader, MWS_SSH_STRING); /* the key derivation's name */
	mws_read_string(&reader, MWS_SSH_STRING); /* and its options */
	uint32_t key_count = mws_read_uint(&reader, 4);
	mws_write_bytes(public_key, mws_read_string(&reader, MWS_SSH_STRING));
	struct mws_reader private = { .rest = mws_read_string(&reader, MWS_SSH_STRING) };
	mws_read_uint(&private, 8); /* what shows that a passphrase was right */

	if (!reader.failed && key_count == 1 &&
	    memcmp(magic.data, OPENSSH_MAGIC, magic.size) == 0) {
		loaded->locked = !mws_bytes_equal(cipher, mws_text("none"));
		loaded->key = loaded->locked ? NULL : mws_ssh_key_read_private(&private);
	}
	explicit_bzero(space, sizeof(space));
}

/* False if the file cannot be read. One that makes no sense has no key, and is not locked. */
static bool load(struct loaded *loaded, const char *path, const char *passphrase,
		 struct mws_writer *public_key, struct mws_error *error)
{
	char *text = mws_secret_file_read(path, error);
	if (!text)
		return false;
	*loaded = (struct loaded){ .is_openssh = strstr(text, OPENSSH_LABEL) };
	if (loaded->is_openssh) {
		load_openssh(loaded, text, public_key);
	} else {
		loaded->key = mws_pem_read_key(text, passphrase);
		loaded->locked = !loaded->key && strstr(text, "ENCRYPTED");
		if (loaded->key && !mws_ssh_key_write_public(loaded->key, public_key))
			public_key->size = 0;
	}
	mws_secret_text_free(text);
	return true;
}

static bool read_public_file(const char *path, const char *suffix, struct mws_writer *public_key)
{
	char name[PATH_MAX + sizeof(".pub")];
	snprintf(name, sizeof(name), "%s%s", path, suffix);
	struct mws_lines lines;
	struct mws_error ignored;
	if (!mws_lines_open(&lines, name, true, &ignored))
		return false;
	char *line = mws_lines_next(&lines), *options;
	bool found = line && mws_key_line_parse(line, public_key, &options);
	mws_lines_close(&lines);
	if (!found)
		public_key->size = 0;
	return found;
}

enum mws_key_file_kind mws_key_file_inspect(const char *path, struct mws_writer *public_key,
					    struct mws_error *error)
{
	struct loaded loaded;
	if (!load(&loaded, path, NULL, public_key, error))
		return MWS_KEY_FILE_UNUSABLE;
	enum mws_key_file_kind kind = loaded.key ? MWS_KEY_FILE_OPEN : MWS_KEY_FILE_LOCKED;
	EVP_PKEY_free(loaded.key);
	/* Its private half is in the token, which only an agent can reach. */
	if (mws_ssh_key_is_security_key(mws_written(public_key)))
		return MWS_KEY_FILE_PUBLIC;
	if (kind == MWS_KEY_FILE_LOCKED && !loaded.locked)
		kind = read_public_file(path, "", public_key) ? MWS_KEY_FILE_PUBLIC
							      : MWS_KEY_FILE_UNUSABLE;
	if (loaded.locked && !loaded.is_openssh && !read_public_file(path, ".pub", public_key))
		return MWS_KEY_FILE_LOCKED;
	if (kind != MWS_KEY_FILE_UNUSABLE && mws_ssh_key_is_usable(mws_written(public_key)))
		return kind;
	mws_fail(error, "%s is not an Ed25519 key, an ECDSA key or an RSA key of %d bits or more",
		 path, MWS_SSH_MIN_RSA_BITS);
	return MWS_KEY_FILE_UNUSABLE;
}

/* Gives input to ssh-keygen -Y sign, and takes all that it prints. */
static bool run_ssh_keygen(const char *path, struct iovec input[3], char *output, size_t capacity,
			   struct mws_error *error)
{
	int ends[2];
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0)
		return mws_fail(error, "cannot start ssh-keygen: %s", strerror(errno));
	/* With no terminal and no askpass, it reads the passphrase from the first line of input. */
	struct process_spec spec = {
		.program = "ssh-keygen",
		.argv = (char *[]){ "ssh-keygen", "-q", "-Y", "sign", "-n", MWS_SSHSIG_NAMESPACE,
				    "-f", (char *)path, NULL },
		.envp = (char *[]){ "SSH_ASKPASS_REQUIRE=never", NULL },
		.fds = { ends[1], ends[1], ends[1], -1 },
		.new_session = true,
	};
	pid_t pid = process_spawn(&spec, error);
	close(ends[1]);
	size_t size = 0;
	if (sendmsg(ends[0], &(struct msghdr){ .msg_iov = input, .msg_iovlen = 3 }, MSG_NOSIGNAL) >
	    0) {
		shutdown(ends[0], SHUT_WR);
		for (ssize_t n; (n = read(ends[0], output + size, capacity - 1 - size)) > 0;)
			size += n;
	}
	output[size] = '\0';
	close(ends[0]);
	if (pid > 0)
		waitpid(pid, NULL, 0);
	return pid > 0;
}

/* OpenSSH locks its keys with bcrypt_pbkdf, which OpenSSL lacks. */
static enum mws_sign_result sign_with_ssh_keygen(const char *path, const char *passphrase,
						 struct mws_bytes message,
						 struct mws_writer *sshsig, struct mws_error *error)
{
	struct iovec input[] = { { (char *)passphrase, strlen(passphrase) },
				 { "\n", 1 },
				 { (void *)message.data, message.size } };
	char output[2 * MWS_SSHSIG_MAX_SIZE + PATH_MAX];
	if (!run_ssh_keygen(path, input, output, sizeof(output), error))
		return MWS_SIGN_FAILED;
	if (mws_base64_decode_block(output, "SSH SIGNATURE", sshsig))
		return MWS_SIGN_DONE;
	if (strstr(output, "incorrect passphrase"))
		return MWS_SIGN_WRONG_PASSPHRASE;
	mws_fail(error, "ssh-keygen cannot sign with %s: %s", path, output);
	return MWS_SIGN_FAILED;
}

static bool sign_with_key(EVP_PKEY *key, struct mws_bytes public_key, struct mws_bytes message,
			  struct mws_writer *sshsig)
{
	uint8_t data_space[MWS_SSHSIG_MAX_SIGNED_SIZE], signature_space[MWS_SSH_MAX_SIGNATURE_SIZE];
	struct mws_writer data = { .data = data_space, .capacity = sizeof(data_space) };
	struct mws_writer signature = { .data = signature_space,
					.capacity = sizeof(signature_space) };
	return mws_sshsig_write_signed(message, &data) &&
		mws_ssh_key_sign(key, mws_written(&data), &signature) &&
		mws_sshsig_write(public_key, mws_written(&signature), sshsig);
}

enum mws_sign_result mws_key_file_sign(const char *path, const char *passphrase,
				       struct mws_bytes message, struct mws_writer *sshsig,
				       struct mws_error *error)
{
	uint8_t space[MWS_SSH_MAX_KEY_SIZE];
	struct mws_writer public_key = { .data = space, .capacity = sizeof(space) };
	struct loaded loaded;
	if (!load(&loaded, path, passphrase, &public_key, error))
		return MWS_SIGN_FAILED;
	if (loaded.locked && loaded.is_openssh)
		return sign_with_ssh_keygen(path, passphrase, message, sshsig, error);
	if (loaded.locked)
		return MWS_SIGN_WRONG_PASSPHRASE;
	bool done =
		loaded.key && sign_with_key(loaded.key, mws_written(&public_key), message, sshsig);
	EVP_PKEY_free(loaded.key);
	if (!done)
		mws_fail(error, "cannot sign with %s: the key is damaged", path);
	return done ? MWS_SIGN_DONE : MWS_SIGN_FAILED;
}
