#include "protocol/transfer/files/manifest.h"

#include "protocol/transfer/uris.h"
#include <mws_protocol.h>
#include <stdlib.h>

enum {
	FIXED_SIZE = 8 + 1 + 4 + 4,
};

struct mws_bytes manifest_write(uint64_t parcel_id, bool withheld, const struct items *items,
				struct mws_bytes uris)
{
	size_t links_size = 0;
	for (struct mws_bytes rest = uris, uri; mws_uris_next(&rest, &uri);)
		links_size += mws_uri_is_link(uri) ? uri.size + 1 : 0;
	size_t capacity = FIXED_SIZE + items->count * sizeof(struct name) + links_size;
	struct mws_writer writer = { .data = malloc(capacity), .capacity = capacity };
	if (!writer.data)
		return (struct mws_bytes){ 0 };
	mws_write_uint(&writer, 8, parcel_id);
	mws_write_uint(&writer, 1, withheld);
	mws_write_uint(&writer, 4, items->count);
	for (uint32_t i = 0; i < items->count; i++)
		mws_write_string(&writer, 1, mws_text(items->list[i].name));
	mws_write_uint(&writer, 4, links_size);
	for (struct mws_bytes uri; mws_uris_next(&uris, &uri);) {
		if (mws_uri_is_link(uri)) {
			mws_write_bytes(&writer, uri);
			mws_write_uint(&writer, 1, '\n');
		}
	}
	return (struct mws_bytes){ writer.data, writer.size };
}

bool manifest_next_name(struct mws_reader *names, struct name *name)
{
	return name_take(name, mws_read_string(names, 1));
}

bool manifest_read(struct manifest *manifest, struct mws_bytes bytes)
{
	struct mws_reader reader = { .rest = bytes };
	manifest->parcel_id = mws_read_uint(&reader, 8);
	manifest->withheld = mws_read_uint(&reader, 1);
	manifest->count = mws_read_uint(&reader, 4);
	if (manifest->count > MWS_MAX_PARCEL_ITEMS || !manifest->count != !manifest->parcel_id)
		return false;
	manifest->names = reader.rest;
	struct name name;
	for (uint32_t i = 0; i < manifest->count; i++)
		if (!manifest_next_name(&reader, &name))
			return false;
	manifest->names.size -= reader.rest.size;
	manifest->links = mws_read_string(&reader, 4);
	return !reader.failed;
}

struct mws_bytes manifest_to_uris(const struct manifest *manifest, const char *folder,
				  bool with_verb)
{
	char *text = NULL;
	size_t size = 0;
	FILE *out = open_memstream(&text, &size);
	if (!out)
		return (struct mws_bytes){ 0 };
	/* Never "cut": the originals are out of the program's reach. */
	fputs(with_verb ? "copy" : "", out);
	const char *before = with_verb ? "\n" : "", *after = with_verb ? "" : "\r\n";
	struct name name;
	for (struct mws_reader names = { .rest = manifest->names };
	     manifest_next_name(&names, &name);) {
		fputs(before, out);
		mws_uri_print(out, mws_path_format("%s/%s", folder, name.text).text);
		fputs(after, out);
	}
	for (struct mws_bytes rest = manifest->links, uri; mws_uris_next(&rest, &uri);)
		if (mws_uri_is_link(uri))
			fprintf(out, "%s%.*s%s", before, MWS_TEXT_ARGS(uri), after);
	bool whole = fclose(out) == 0;
	return (struct mws_bytes){ (uint8_t *)text, whole ? size : 0 };
}
