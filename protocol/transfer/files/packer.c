#include "protocol/transfer/files/packer.h"

#include <errno.h>
#include <openssl/evp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
	STEPS_PER_CALL = 256,
};

struct packer *packer_create(const struct items *items)
{
	struct packer *packer = malloc(sizeof(*packer));
	if (!packer)
		return NULL;
	*packer = (struct packer){ .walk.items = items, .hash = EVP_MD_CTX_new(), .file = -1 };
	if (packer->hash && EVP_DigestInit_ex(packer->hash, EVP_sha256(), NULL))
		return packer;
	packer_destroy(packer);
	return NULL;
}

static void close_file(struct packer *packer)
{
	if (packer->file >= 0)
		close(packer->file);
	packer->file = -1;
}

void packer_destroy(struct packer *packer)
{
	if (!packer)
		return;
	close_file(packer);
	walk_finish(&packer->walk);
	EVP_MD_CTX_free(packer->hash);
	free(packer);
}

bool packer_count(struct packer *packer, struct mws_error *error)
{
	struct walk *walk = &packer->walk;
	for (int i = 0; i < STEPS_PER_CALL && !packer->counted; i++) {
		enum walk_step step = walk_next(walk, error);
		if (step == WALK_FAILED)
			return false;
		packer->total += step == WALK_FILE ? walk->status.st_size : 0;
		packer->counted = step == WALK_END;
		if (packer->counted)
			*walk = (struct walk){ .items = walk->items };
	}
	return true;
}

static void write_entry(const struct walk *walk, enum record_kind kind, struct mws_writer *record)
{
	mws_write_uint(record, 1, kind);
	mws_write_string(record, 1, mws_text(walk->name));
	mws_write_uint(record, 2, walk->status.st_mode & ACCESSPERMS);
}

static bool write_file(struct packer *packer, struct mws_writer *record, struct mws_error *error)
{
	const struct stat *status = &packer->walk.status;
	if ((packer->file = walk_open(&packer->walk, error)) < 0)
		return false;
	packer->file_left = status->st_size;
	write_entry(&packer->walk, RECORD_FILE, record);
	mws_write_uint(record, 8, MWS_MAX(status->st_mtime, 0));
	mws_write_uint(record, 8, status->st_size);
	return true;
}

static bool write_record(struct packer *packer, struct mws_writer *record, struct mws_error *error)
{
	close_file(packer);
	if (!packer->told_total) {
		if (!packer_count(packer, error))
			return false;
		packer->told_total = packer->counted;
		mws_write_uint(record, 1, RECORD_TOTAL);
		mws_write_uint(record, 8, packer->total);
		return true;
	}
	enum walk_step step;
	while ((step = walk_next(&packer->walk, error)) == WALK_OTHER)
		packer->left_out++;
	if (step == WALK_FILE)
		return write_file(packer, record, error);
	if (step == WALK_FOLDER)
		write_entry(&packer->walk, RECORD_FOLDER, record);
	else
		mws_write_uint(record, 1, step == WALK_LEAVE ? RECORD_LEAVE : RECORD_END);
	packer->hashed = step == WALK_END;
	if (packer->hashed)
		EVP_DigestFinal_ex(packer->hash, mws_write_space(record, RECORD_HASH_SIZE), NULL);
	return step != WALK_FAILED;
}

static bool read_content(struct packer *packer, struct mws_writer *out, struct mws_error *error)
{
	uint8_t *space = out->data + out->size;
	ssize_t size =
		read(packer->file, space, MWS_MIN(out->capacity - out->size, packer->file_left));
	if (size <= 0)
		return mws_fail(error, "cannot read \"%s\": %s", packer->walk.name,
				size ? strerror(errno) : "it has shrunk since it was opened");
	EVP_DigestUpdate(packer->hash, space, size);
	packer->file_left -= size;
	out->size += size;
	return true;
}

bool packer_read(struct packer *packer, struct mws_writer *out, struct mws_error *error)
{
	struct mws_reader *unsent = &packer->unsent;
	while (out->size < out->capacity && !packer->ended) {
		if (unsent->rest.size) {
			size_t size = MWS_MIN(unsent->rest.size, out->capacity - out->size);
			mws_write_bytes(out, mws_read_bytes(unsent, size));
			packer->ended = packer->hashed && !unsent->rest.size;
			if (!packer->counted)
				break;
		} else if (packer->file_left) {
			if (!read_content(packer, out, error))
				return false;
		} else {
			struct mws_writer record = { .data = packer->record,
						     .capacity = sizeof(packer->record) };
			if (!write_record(packer, &record, error))
				return false;
			unsent->rest = mws_written(&record);
			if (!packer->hashed)
				EVP_DigestUpdate(packer->hash, record.data, record.size);
		}
	}
	return true;
}
