/* What a peer has us write to disk: parcels of files, their manifests, and a menu's entries. */
#include "client/mwsc/menu/entry.h"
#include "protocol/transfer/files/folders.h"
#include "protocol/transfer/files/manifest.h"
#include "protocol/transfer/files/packer.h"
#include "protocol/transfer/files/unpacker.h"
#include "protocol/transfer/uris.h"
#include "tests/fuzz/fuzz.h"
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zstd.h>

/* What an input is, by its first control byte. */
enum kind {
	PARCEL,
	MANIFEST,
	MENU,
	KIND_COUNT
};

static bool take_parcel(struct fuzz_parts *parts)
{
	struct mws_error error;
	fuzz_check(mkdir("outer", 0700) == 0 && mkdir("outer/stage", 0700) == 0);
	struct unpacker *unpacker =
		unpacker_create("outer/stage", &(struct promise){ UINT64_MAX, 1, { "a" } }, &error);
	bool sound = true;
	while (fuzz_next_part(parts))
		sound = sound && unpacker_write(unpacker, parts->part, &error);
	sound = sound && unpacker->ended;
	unpacker_destroy(unpacker);
	stage_remove("outer/stage");
	/* Nothing was written beside the stage, and nothing in it resisted removal. */
	fuzz_check(rmdir("outer") == 0);
	return sound;
}

static bool take_manifest(struct mws_bytes bytes)
{
	struct mws_path path;
	for (struct mws_bytes rest = bytes, uri; mws_uris_next(&rest, &uri);)
		fuzz_check(!mws_uri_to_path(uri, &path) || *path.text == '/');
	struct manifest manifest;
	if (!manifest_read(&manifest, bytes))
		return false;
	/* A peer's list can name no file of ours, but for those that it sent. */
	struct mws_bytes uris = manifest_to_uris(&manifest, "/stage", false);
	for (struct mws_bytes rest = uris, uri; mws_uris_next(&rest, &uri);)
		fuzz_check(!mws_uri_to_path(uri, &path) ||
			   (strncmp(path.text, "/stage/", 7) == 0 && !strchr(path.text + 7, '/') &&
			    strcmp(path.text + 7, "..") != 0));
	free((void *)uris.data);
	return true;
}

static bool check_app(const struct app *app)
{
	static uint8_t pixels[APP_ICON_SIZE];
	char *text = entry_format(
		app,
		&(struct entry_terms){ "host", "/bin/mwsc", " host", app->window_class, NULL });
	const char *command = text ? strstr(text, "\nExec=") : NULL;
	fuzz_check(command && !strstr(command + 1, "\nExec=") && !strstr(text, "\n[") &&
		   !strchr(text, '\r') && !strpbrk(app->id.text, "/ %\"\\"));
	free(text);
	return !app->icon_side || app_unpack_icon(app, pixels);
}

static bool take_menu(struct fuzz_parts *parts)
{
	struct catalogue catalogue = { 0 };
	bool sound = true;
	for (struct mws_frame frame; fuzz_next_frame(parts, &frame);) {
		struct mws_msg msg;
		struct mws_fault fault;
		sound = sound &&
			((mws_msg_unpack(frame, &msg, &fault) &&
			  catalogue_handle(&catalogue, &msg, &fault)) ||
			 fuzz_report(&fault));
	}
	for (size_t i = 0; i < catalogue.count; i++)
		sound &= check_app(&catalogue.apps[i]);
	catalogue_finish(&catalogue);
	return sound;
}

bool fuzz_run(struct mws_bytes input)
{
	struct fuzz_parts parts = { .rest = input };
	enum kind kind = input.size ? *input.data % KIND_COUNT : MANIFEST;
	if (kind != MANIFEST)
		return (kind == PARCEL ? take_parcel : take_menu)(&parts);
	bool sound = true;
	while (fuzz_next_part(&parts))
		sound &= take_manifest(parts.part);
	return sound;
}

static void sow_files(void)
{
	fuzz_check(mkdir("a", 0700) == 0 && mkdir("a/b", 0700) == 0);
	FILE *file = fopen("a/b/c", "w");
	fuzz_check(file && fputs("content", file) >= 0 && fclose(file) == 0);
	char folder[PATH_MAX];
	struct mws_path uri = mws_path_format("file://%s/a", getcwd(folder, sizeof(folder)));
	struct items items;
	struct mws_error error;
	fuzz_check(items_init(&items, mws_text(uri.text), &error));
	struct packer *packer = packer_create(&items);
	while (!packer->ended) {
		struct mws_writer part = { .data = (uint8_t[24]){ 0 }, .capacity = 24 };
		fuzz_check(packer_read(packer, &part, &error));
		fuzz_add_part(PARCEL, mws_written(&part));
	}
	fuzz_end_seed();
	packer_destroy(packer);

	struct mws_bytes manifest =
		manifest_write(1, false, &items, mws_text("https://example.org/\r\nmailto:a@b"));
	fuzz_add_part(MANIFEST, manifest);
	fuzz_end_seed();
	free((void *)manifest.data);
	items_finish(&items);
}

void fuzz_sow(void)
{
	sow_files();
	uint8_t icon[64];
	size_t size = ZSTD_compress(icon, sizeof(icon), "rgba", 4, 1);
	struct mws_bytes id = mws_text("org.kde.kate"), words = mws_text("Kate;\\ é");
	FUZZ_ADD(MENU, APP_ENTRY, .app_entry = { id, words, words, words, id, id });
	FUZZ_ADD(MENU, APP_ICON, .app_icon = { 1, { icon, size } });
	FUZZ_ADD(MENU, APP_ENTRY, .app_entry = { .id = mws_text("foot"), .name = words });
	FUZZ_ADD(MENU, APPS_END, .apps_end = { mws_text(NULL) });
	fuzz_end_seed();
}
