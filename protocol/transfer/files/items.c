#include "protocol/transfer/files/items.h"

#include "protocol/transfer/uris.h"
#include <mws_protocol.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

static int compare_names(const void *a, const void *b)
{
	return strcmp(a, b);
}

static void leave_name(void *name)
{
}

/* A path may end in "..", or in a slash. */
static struct name find_name(const char *path)
{
	struct name name;
	char real[PATH_MAX];
	if (!name_take(&name, mws_text(strrchr(path, '/') + 1)) &&
	    !(realpath(path, real) && name_take(&name, mws_text(strrchr(real, '/') + 1))))
		name = (struct name){ "folder" };
	return name;
}

static bool add(struct items *items, const char *path, void **taken)
{
	struct name plain = find_name(path), name = plain;
	/* The second try is free nearly always, however many share a name. */
	for (unsigned number = items->count + 1; tfind(name.text, taken, compare_names); number++)
		name = name_number(plain.text, number);
	struct item *item = &items->list[items->count++];
	*item = (struct item){ strdup(path), strdup(name.text) };
	return item->path && item->name && tsearch(item->name, taken, compare_names);
}

bool items_init(struct items *items, struct mws_bytes uris, struct mws_error *error)
{
	*items = (struct items){ 0 };
	struct mws_path path;
	size_t count = 0;
	for (struct mws_bytes rest = uris, uri; mws_uris_next(&rest, &uri);)
		count += mws_uri_to_path(uri, &path);
	if (count > MWS_MAX_PARCEL_ITEMS)
		return mws_fail(error, "%zu files are too many; choose up to %d, or their folder",
				count, MWS_MAX_PARCEL_ITEMS);
	items->list = calloc(count + 1, sizeof(*items->list));
	bool good = items->list;
	void *taken = NULL;
	for (struct mws_bytes uri; good && items->count < count && mws_uris_next(&uris, &uri);)
		good = !mws_uri_to_path(uri, &path) || add(items, path.text, &taken);
	tdestroy(taken, leave_name);
	if (!good)
		items_finish(items);
	return good || mws_fail(error, "out of memory");
}

void items_finish(struct items *items)
{
	for (uint32_t i = 0; i < items->count; i++) {
		free(items->list[i].path);
		free(items->list[i].name);
	}
	free(items->list);
	*items = (struct items){ 0 };
}
