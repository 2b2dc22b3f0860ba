#include "compositor/ipc/roster.h"

#include "protocol/util/utf8.h"
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define RECORD ""
#define SOCKET ".socket"
#define DRAFT ".new"
/* A link whose target is text, which needs no block of a full disk. */
#define EPITAPH ".died"
#define MAX_RECORD_SIZE 2048
#define MAX_EPITAPHS 16

struct name {
	char text[24];
};

static struct name name_file(uint32_t id, const char *suffix)
{
	struct name name;
	snprintf(name.text, sizeof(name.text), "%u%s", id, suffix);
	return name;
}

/* By way of the descriptor, since a home's path may be too long for an address. */
static int use_socket(int folder, uint32_t id, bool listening)
{
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	snprintf(address.sun_path, sizeof(address.sun_path), "/proc/self/fd/%d/%s", folder,
		 name_file(id, SOCKET).text);
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (fd < 0)
		return -1;
	const struct sockaddr *generic = (struct sockaddr *)&address;
	if (listening ? bind(fd, generic, sizeof(address)) == 0 && listen(fd, SOMAXCONN) == 0
		      : connect(fd, generic, sizeof(address)) == 0)
		return fd;
	int cause = errno;
	close(fd);
	errno = cause;
	return -1;
}

int roster_connect(int folder, uint32_t id)
{
	return use_socket(folder, id, false);
}

int roster_listen(int folder, uint32_t id, uid_t owner, struct mws_error *error)
{
	mode_t mask = umask(0177);
	int fd = use_socket(folder, id, true);
	umask(mask);
	if (fd >= 0 && fchownat(folder, name_file(id, SOCKET).text, owner, -1, 0) == 0)
		return fd;
	mws_fail(error, "cannot make the socket of session %u: %s", id, strerror(errno));
	if (fd >= 0)
		close(fd);
	return -1;
}

void roster_remove(int folder, uint32_t id)
{
	unlinkat(folder, name_file(id, SOCKET).text, 0);
	unlinkat(folder, name_file(id, DRAFT).text, 0);
	unlinkat(folder, name_file(id, RECORD).text, 0);
}

static int is_epitaph(const struct dirent *entry)
{
	return strcmp(entry->d_name + strspn(entry->d_name, "0123456789"), EPITAPH) == 0;
}

void roster_write_epitaph(int folder, uint32_t id, const char *cause)
{
	if (symlinkat(cause, folder, name_file(id, EPITAPH).text) < 0)
		return;
	struct dirent **entries = NULL;
	int count = scandirat(folder, ".", &entries, is_epitaph, versionsort);
	for (int i = 0; i < count; i++) {
		if (i < count - MAX_EPITAPHS)
			unlinkat(folder, entries[i]->d_name, 0);
		free(entries[i]);
	}
	free((void *)entries);
}

void roster_explain_absence(int folder, uint32_t id, struct mws_error *error)
{
	char cause[128] = "";
	if (readlinkat(folder, name_file(id, EPITAPH).text, cause, sizeof(cause) - 1) > 0)
		mws_fail(error, "session %u has ended: %s", id, cause);
	else
		mws_fail(error, "there is no session %u", id);
}

/*
 * A monitor listens before it first writes its record, and removes its socket before it stops
 * listening. So a refusal means that it has died.
 */
static bool is_running(int folder, uint32_t id)
{
	int fd = roster_connect(folder, id);
	if (fd >= 0) {
		close(fd);
		return true;
	}
	int cause = errno;
	if (cause == ECONNREFUSED)
		roster_write_epitaph(folder, id,
				     "its monitor was killed, or the workstation went down");
	if (cause == ECONNREFUSED || cause == ENOENT)
		roster_remove(folder, id);
	return cause == EAGAIN;
}

static void pack(const struct roster_record *record, struct mws_writer *writer)
{
	mws_session_entry_write(&record->entry, writer);
	mws_write_uint(writer, 4, record->seat_id);
	mws_write_string(
		writer, 1,
		(struct mws_bytes){ record->token, record->has_token ? sizeof(record->token) : 0 });
	mws_write_string(writer, 1, mws_text(record->origin));
	mws_write_string(writer, 1, mws_text(record->device));
	mws_write_uint(writer, 8, record->changed_s);
	mws_write_uint(writer, 8, record->ends_s);
	mws_write_uint(writer, 1, record->keep);
	mws_write_uint(writer, 4, record->monitor_pid);
}

static bool unpack(struct roster_record *record, struct mws_reader *reader)
{
	bool good = mws_session_entry_read(&record->entry, reader);
	record->seat_id = mws_read_uint(reader, 4);
	struct mws_bytes token = mws_read_string(reader, 1);
	record->has_token = token.size == sizeof(record->token);
	if (record->has_token)
		memcpy(record->token, token.data, token.size);
	struct mws_bytes origin = mws_read_string(reader, 1), device = mws_read_string(reader, 1);
	mws_utf8_sanitize(record->origin, sizeof(record->origin), origin.data, origin.size);
	mws_utf8_sanitize(record->device, sizeof(record->device), device.data, device.size);
	record->changed_s = mws_read_uint(reader, 8);
	record->ends_s = mws_read_uint(reader, 8);
	record->keep = mws_read_uint(reader, 1);
	record->monitor_pid = mws_read_uint(reader, 4);
	return good && !reader->failed;
}

bool roster_read(int folder, uint32_t id, struct roster_record *record)
{
	int fd = openat(folder, name_file(id, RECORD).text, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	if (fd < 0)
		return false;
	uint8_t space[MAX_RECORD_SIZE];
	ssize_t size = read(fd, space, sizeof(space));
	close(fd);
	return is_running(folder, id) && size > 0 &&
		unpack(record, &(struct mws_reader){ .rest = { space, size } }) &&
		record->entry.id == id;
}

/* A reader may catch this half done, so it is only for a disk that has no room for a draft. */
static bool overwrite(int folder, uint32_t id, struct mws_bytes record)
{
	int cause = errno;
	int fd = cause == ENOSPC || cause == EDQUOT
		? openat(folder, name_file(id, RECORD).text, O_WRONLY | O_CLOEXEC)
		: -1;
	bool good = fd >= 0 && write(fd, record.data, record.size) == (ssize_t)record.size;
	if (fd >= 0)
		close(fd);
	errno = cause;
	return good;
}

bool roster_write(int folder, const struct roster_record *record, uid_t owner,
		  struct mws_error *error)
{
	uint8_t space[MAX_RECORD_SIZE];
	struct mws_writer writer = { .data = space, .capacity = sizeof(space) };
	pack(record, &writer);
	uint32_t id = record->entry.id;
	struct name draft = name_file(id, DRAFT);
	unlinkat(folder, draft.text, 0);
	int fd = openat(folder, draft.text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	bool good = (fd >= 0 && write(fd, space, writer.size) == (ssize_t)writer.size &&
		     fchown(fd, owner, -1) == 0 &&
		     renameat(folder, draft.text, folder, name_file(id, RECORD).text) == 0) ||
		overwrite(folder, id, mws_written(&writer)) ||
		mws_fail(error, "cannot write the record of session %u: %s", id, strerror(errno));
	if (fd >= 0)
		close(fd);
	return good;
}

static int is_record(const struct dirent *entry)
{
	return !entry->d_name[strspn(entry->d_name, "0123456789")];
}

uint32_t *roster_list(int folder, size_t *count)
{
	struct dirent **entries = NULL;
	int found = scandirat(folder, ".", &entries, is_record, versionsort);
	uint32_t *ids = found > 0 ? calloc(found, sizeof(*ids)) : NULL;
	*count = 0;
	while (found-- > 0) {
		uint32_t id = strtoul(entries[found]->d_name, NULL, 10);
		if (ids && is_running(folder, id))
			ids[(*count)++] = id;
		free(entries[found]);
	}
	free((void *)entries);
	return ids;
}
