/* Configuration, trust lists, key files, and what a stream brings before its link. */
#include "client/mwsc/cluster/sbatch.h"
#include "client/mwsc/options.h"
#include "compositor/daemon/settings.h"
#include "protocol/trust/authorized.h"
#include "protocol/trust/greeting.h"
#include "protocol/trust/key_file.h"
#include "protocol/trust/known_hosts.h"
#include "protocol/trust/ssh_key.h"
#include "protocol/wire/slurm_report.h"
#include "tests/fuzz/fuzz.h"
#include <getopt.h>
#include <openssl/evp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define FINGERPRINT "SHA256:aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"
#define OTHER "SHA256:bbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbbb"
/* One key, in its two forms. */
#define KEY_LINE "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIGFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFhYWFh"
static const uint8_t key[51] = "\0\0\0\x0bssh-ed25519\0\0\0 aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa";

static const struct mws_fingerprint fingerprint = { FINGERPRINT };
static char path[32];

static bool read_mwsd_conf(struct mws_bytes text, struct mws_error *error)
{
	struct settings settings;
	struct mws_config config = settings_init(&settings);
	bool sound = settings_read(&config, path, error);
	fuzz_check(settings.port >= 0 && settings.port <= UINT16_MAX &&
		   settings.max_bytes_per_s >= 0 && settings.login_grace_s > 0);
	mws_config_finish(&config);
	return sound;
}

static bool read_config(struct mws_bytes text, struct mws_error *error)
{
	struct options options;
	optind = 0;
	bool sound = options_init(&options, 5,
				  (char *[]){ "mwsc", "-F", path, "xavier", "kate", NULL }, error);
	fuzz_check(!sound || (*options.target.host != '-' && *options.target.user));
	options_finish(&options);
	return sound;
}

static bool read_known_hosts(struct mws_bytes text, struct mws_error *error)
{
	struct mws_host_name name = mws_host_name("xavier", 7);
	enum mws_host_status status = mws_known_hosts_check(path, &name, &fingerprint, error);
	if (status == MWS_HOST_UNKNOWN)
		mws_fail(error, "it is unknown");
	return status == MWS_HOST_KNOWN;
}

static bool read_devices(struct mws_bytes text, struct mws_error *error)
{
	return mws_authorized_devices_admit(path, &fingerprint, error);
}

static bool read_keys(struct mws_bytes text, struct mws_error *error)
{
	struct mws_key_use use = { .address = text.size % 2 ? "192.0.2.1" : "2001:db8::1",
				   .now = 1700000000 };
	return mws_authorized_keys_admit(path, FUZZ_BYTES(key), &use, error);
}

static bool read_key_file(struct mws_bytes text, struct mws_error *error)
{
	uint8_t space[MWS_SSH_MAX_KEY_SIZE];
	struct mws_writer public_key = { .data = space, .capacity = sizeof(space) };
	return mws_key_file_inspect(path, &public_key, error) != MWS_KEY_FILE_UNUSABLE;
}

static bool read_greeting(struct mws_bytes text, struct mws_error *error)
{
	int ends[2];
	fuzz_check(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0 &&
		   write(ends[1], text.data, MWS_MIN(text.size, 2 * MWS_GREETING_MAX_SIZE)) >= 0);
	close(ends[1]);
	mws_fail(error, "it is cut off");
	enum mws_greeting_state state = mws_greeting_read(
		&(struct mws_greeting_reader){ 0 }, ends[0], &(struct mws_greeting){ 0 }, error);
	close(ends[0]);
	return state == MWS_GREETING_READ;
}

static bool read_slurm_report(struct mws_bytes text, struct mws_error *error)
{
	struct mws_slurm_reader reader = { 0 };
	struct mws_slurm_report report;
	enum mws_slurm_progress progress = MWS_SLURM_INCOMPLETE;
	mws_fail(error, "it is cut off");
	for (size_t i = 0; i < text.size && progress == MWS_SLURM_INCOMPLETE; i++)
		progress = mws_slurm_reader_add(&reader, text.data[i], &report, error);
	fuzz_check(progress != MWS_SLURM_READ || !strchr(report.reason, '\x1b'));
	return progress == MWS_SLURM_READ;
}

static bool read_sbatch_options(struct mws_bytes text, struct mws_error *error)
{
	char *options = mws_text_dup(text);
	bool sound = sbatch_add_options(&(struct mws_writer)FUZZ_WRITER, options, error);
	free(options);
	return sound;
}

/* A control byte picks one. */
static const struct parser {
	bool (*read)(struct mws_bytes text, struct mws_error *error);
	const char *seed; /* null for Slurm's report */
} parsers[] = {
	{ read_key_file, KEY_LINE " chris\n" },
	{ read_slurm_report, NULL },
	{ read_sbatch_options, "-p gpu --time='1:00' -J \"a b\" --qos=c\\ d" },
	{ read_mwsd_conf,
	  "\xef\xbb\xbf# a comment\r\nport=7\r\nAllowUsers a@192.0.2.*,!::1 \"b c\"\nAllowUsers d\n"
	  "GraceTime 1h30m\nMaxBandwidth 2.5M\nDevices ca\nAuthorizedKeysFile \"a\\\"b\" # c\n" },
	{ read_config,
	  "Host other !x*\n Port 7\nHost xav?er\n User chris\n HostName 192.0.2.1\n"
	  " IdentityFile ~/a\n IdentityFile b\n ProxyCommand nc %h %p %r %%\nHost *\n"
	  " StrictHostKeyChecking accept-new\n" },
	{ read_known_hosts,
	  OTHER " [xavier]:7\n" OTHER " other\n" FINGERPRINT "= a,b [Xavier]:7 # c\n" },
	{ read_devices, "damaged\n" OTHER " laptop\n\t" FINGERPRINT "\xc2\xa0tablet\n" },
	{ read_keys,
	  "expiry-time=\"20200101Z\" " KEY_LINE "\nrestrict,pty,X11-forwarding,verify-required,"
	  "expiry-time=\"209901011200\",from=\"192.0.2.0/24,2001:db8::/32,!10.*\" " KEY_LINE
	  " c\n" },
	{ read_greeting, "Welcome\nMWS1 " FINGERPRINT " 49152 - 2001:db8::1\n" },
};

bool fuzz_run(struct mws_bytes input)
{
	struct fuzz_parts parts = { .rest = input };
	bool sound = true;
	while (fuzz_next_part(&parts)) {
		struct mws_bytes text = parts.part;
		int fd = memfd_create("file", MFD_CLOEXEC);
		fuzz_check(fchmod(fd, 0600) == 0 &&
			   write(fd, text.data, text.size) == (ssize_t)text.size);
		snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
		struct mws_error error = { "" };
		bool taken = parsers[parts.control % MWS_LENGTH(parsers)].read(text, &error);
		fuzz_check(taken || *error.text);
		sound &= taken;
		close(fd);
	}
	return sound;
}

static void sow_private_key(const char *cipher)
{
	struct mws_writer private = FUZZ_WRITER, body = FUZZ_WRITER;
	mws_write_uint(&private, 8, 0);
	mws_write_bytes(&private, FUZZ_BYTES(key));
	mws_write_string(&private, MWS_SSH_STRING, FUZZ_BYTES(key));
	mws_write_bytes(&body, FUZZ_BYTES("openssh-key-v1"));
	mws_write_string(&body, MWS_SSH_STRING, mws_text(cipher));
	mws_write_uint(&body, 2 * MWS_SSH_STRING, 0);
	mws_write_uint(&body, 4, 1);
	mws_write_string(&body, MWS_SSH_STRING, FUZZ_BYTES(key));
	mws_write_string(&body, MWS_SSH_STRING, mws_written(&private));
	char digits[512], text[1024];
	EVP_EncodeBlock((uint8_t *)digits, body.data, body.size);
	snprintf(text, sizeof(text), "-----BEGIN %1$s-----\n%2$s\n-----END %1$s-----\n",
		 "OPENSSH PRIVATE KEY", digits);
	fuzz_add_part(0, mws_text(text));
	fuzz_end_seed();
}

void fuzz_sow(void)
{
	for (size_t i = 0; i < MWS_LENGTH(parsers); i++) {
		struct mws_writer report = FUZZ_WRITER;
		mws_slurm_report_write(&(struct mws_slurm_report){ .state = "PENDING" }, &report);
		fuzz_add_part(i,
			      parsers[i].seed ? mws_text(parsers[i].seed) : mws_written(&report));
		fuzz_end_seed();
	}
	sow_private_key("none");
	sow_private_key("aes256-ctr");
}
