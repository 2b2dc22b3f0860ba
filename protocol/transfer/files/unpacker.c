#include "protocol/transfer/files/unpacker.h"

#include "protocol/transfer/report.h"
#include <errno.h>
#include <fcntl.h>
#include <openssl/evp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define FOLDER_FLAGS (O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC)

struct record {
	enum record_kind kind;
	struct mws_bytes name, hash;
	mode_t mode;
	uint64_t time, size;
};

struct unpacker *unpacker_create(const char *folder, const struct promise *promise,
				 struct mws_error *error)
{
	struct unpacker *unpacker = malloc(sizeof(*unpacker));
	if (unpacker) {
		*unpacker = (struct unpacker){ .promise = *promise,
					       .hash = EVP_MD_CTX_new(),
					       .folders[0] = open(folder, FOLDER_FLAGS),
					       .file = -1 };
		if (unpacker->folders[0] >= 0 && unpacker->hash &&
		    EVP_DigestInit_ex(unpacker->hash, EVP_sha256(), NULL))
			return unpacker;
	}
	mws_fail(error, "cannot start to write: %s", strerror(errno));
	unpacker_destroy(unpacker);
	return NULL;
}

void unpacker_destroy(struct unpacker *unpacker)
{
	if (!unpacker)
		return;
	if (unpacker->file >= 0)
		close(unpacker->file);
	for (int i = 0; i <= unpacker->depth; i++)
		if (unpacker->folders[i] >= 0)
			close(unpacker->folders[i]);
	EVP_MD_CTX_free(unpacker->hash);
	free(unpacker);
}

static bool fail_to_write(struct unpacker *unpacker, struct mws_error *error)
{
	unpacker->is_full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
	return mws_fail(error, "cannot write \"%s\": %s", unpacker->name.text, strerror(errno));
}

/* A log may grow between being counted and being read. */
static bool check_size(uint64_t size, uint64_t told, struct mws_error *error)
{
	return size <= told || size - told <= told / 8 + (1 << 20) ||
		mws_fail(error, "the files are larger than the %s that was announced",
			 mws_size_format(told).text);
}

static bool take_total(struct unpacker *unpacker, uint64_t total, struct mws_error *error)
{
	if (unpacker->entries || total > INT64_MAX)
		return mws_fail(error, "the sender gave a size that makes no sense");
	if (!check_size(total, unpacker->promise.size, error))
		return false;
	unpacker->total = total;
	struct statvfs disk;
	if (fstatvfs(unpacker->folders[0], &disk) < 0 || !disk.f_blocks)
		return true;
	uint64_t room = (uint64_t)disk.f_bavail * disk.f_frsize;
	unpacker->is_full = total > room;
	return !unpacker->is_full ||
		mws_fail(error, "there is no space for %s: only %s is free",
			 mws_size_format(total).text, mws_size_format(room).text);
}

static bool take_name(struct unpacker *unpacker, struct mws_bytes name, struct mws_error *error)
{
	if (!name_take(&unpacker->name, name))
		return mws_fail(error, "\"%s\" is not a name for a file", unpacker->name.text);
	if (++unpacker->entries > UNPACKER_MAX_ENTRIES)
		return mws_fail(error, "there are more than %d files", UNPACKER_MAX_ENTRIES);
	if (unpacker->depth)
		return true;
	bool expected = unpacker->items++
		? unpacker->items <= unpacker->promise.count
		: strcmp(unpacker->name.text, unpacker->promise.first.text) == 0;
	return expected || mws_fail(error, "\"%s\" was not announced", unpacker->name.text);
}

static bool end_file(struct unpacker *unpacker, struct mws_error *error)
{
	int file = unpacker->file;
	unpacker->file = -1;
	futimens(file,
		 (struct timespec[]){ { .tv_nsec = UTIME_OMIT },
				      { .tv_sec = unpacker->file_time } });
	return close(file) == 0 || fail_to_write(unpacker, error);
}

static bool begin_file(struct unpacker *unpacker, const struct record *record,
		       struct mws_error *error)
{
	uint64_t after = unpacker->written + MWS_MIN(record->size, INT64_MAX);
	if (!check_size(after, MWS_MIN(unpacker->total, unpacker->promise.size), error))
		return false;
	unpacker->file = openat(unpacker->folders[unpacker->depth], unpacker->name.text,
				O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
				S_IRUSR | S_IWUSR | (record->mode & (S_IRGRP | S_IROTH)));
	if (unpacker->file < 0)
		return fail_to_write(unpacker, error);
	unpacker->file_left = record->size;
	unpacker->file_time = MWS_MIN(record->time, INT64_MAX);
	return record->size || end_file(unpacker, error);
}

static bool enter(struct unpacker *unpacker, mode_t mode, struct mws_error *error)
{
	if (unpacker->depth == MWS_MAX_PARCEL_DEPTH)
		return mws_fail(error, "the folders are more than %d deep", MWS_MAX_PARCEL_DEPTH);
	int parent = unpacker->folders[unpacker->depth], folder = -1;
	if (mkdirat(parent, unpacker->name.text,
		    S_IRWXU | (mode & (S_IRGRP | S_IXGRP | S_IROTH | S_IXOTH))) == 0)
		folder = openat(parent, unpacker->name.text, FOLDER_FLAGS);
	if (folder < 0)
		return fail_to_write(unpacker, error);
	unpacker->folders[++unpacker->depth] = folder;
	return true;
}

static bool end(struct unpacker *unpacker, struct mws_bytes told, struct mws_error *error)
{
	uint8_t hash[RECORD_HASH_SIZE];
	if (!EVP_DigestFinal_ex(unpacker->hash, hash, NULL) ||
	    !mws_bytes_equal(told, (struct mws_bytes){ hash, sizeof(hash) }))
		return mws_fail(error, "what arrived does not match its hash");
	unpacker->ended = !unpacker->depth && unpacker->items == unpacker->promise.count;
	return unpacker->ended || mws_fail(error, "some of the files are missing");
}

static bool take_record(struct unpacker *unpacker, const struct record *record,
			struct mws_error *error)
{
	switch (record->kind) {
	case RECORD_TOTAL:
		return take_total(unpacker, record->size, error);
	case RECORD_FILE:
		return take_name(unpacker, record->name, error) &&
			begin_file(unpacker, record, error);
	case RECORD_FOLDER:
		return take_name(unpacker, record->name, error) &&
			enter(unpacker, record->mode, error);
	case RECORD_LEAVE:
		if (!unpacker->depth)
			return mws_fail(error, "the sender tried to leave its folder");
		close(unpacker->folders[unpacker->depth--]);
		return true;
	case RECORD_END:
		return end(unpacker, record->hash, error);
	}
	return mws_fail(error, "the sender used a record of unknown kind %d", record->kind);
}

static struct record read_record(struct mws_reader *reader)
{
	struct record record = { .kind = mws_read_uint(reader, 1) };
	if (record.kind == RECORD_FILE || record.kind == RECORD_FOLDER) {
		record.name = mws_read_string(reader, 1);
		record.mode = mws_read_uint(reader, 2);
	}
	if (record.kind == RECORD_FILE)
		record.time = mws_read_uint(reader, 8);
	if (record.kind == RECORD_FILE || record.kind == RECORD_TOTAL)
		record.size = mws_read_uint(reader, 8);
	if (record.kind == RECORD_END)
		record.hash = mws_read_bytes(reader, RECORD_HASH_SIZE);
	return record;
}

/* A record may be cut in two, so it is gathered first. */
static bool write_record(struct unpacker *unpacker, struct mws_reader *in, struct mws_error *error)
{
	size_t held = unpacker->record_size;
	size_t fresh = MWS_MIN(in->rest.size, sizeof(unpacker->record) - held);
	memcpy(unpacker->record + held, in->rest.data, fresh);
	struct mws_reader reader = { .rest = { unpacker->record, held + fresh } };
	struct record record = read_record(&reader);
	size_t size = held + fresh - (reader.failed ? 0 : reader.rest.size);
	mws_read_bytes(in, size - held);
	unpacker->record_size = reader.failed ? size : 0;
	if (reader.failed)
		return true;
	if (record.kind != RECORD_END)
		EVP_DigestUpdate(unpacker->hash, unpacker->record, size);
	return take_record(unpacker, &record, error);
}

static bool write_content(struct unpacker *unpacker, struct mws_reader *in, struct mws_error *error)
{
	ssize_t size =
		write(unpacker->file, in->rest.data, MWS_MIN(in->rest.size, unpacker->file_left));
	if (size <= 0)
		return fail_to_write(unpacker, error);
	EVP_DigestUpdate(unpacker->hash, mws_read_bytes(in, size).data, size);
	unpacker->written += size;
	unpacker->file_left -= size;
	return unpacker->file_left || end_file(unpacker, error);
}

bool unpacker_write(struct unpacker *unpacker, struct mws_bytes bytes, struct mws_error *error)
{
	for (struct mws_reader in = { .rest = bytes }; in.rest.size && !unpacker->ended;)
		if (!(unpacker->file_left ? write_content : write_record)(unpacker, &in, error))
			return false;
	return true;
}
