#include "protocol/trust/authorized.h"

#include "protocol/trust/base64.h"
#include "protocol/trust/ssh_key.h"
#include "protocol/util/lines.h"
#include <string.h>

/* A damaged line may be the one that was meant, so the refusal points at the first. */
static bool not_listed(const char *path, unsigned damaged_line, struct mws_error *refusal)
{
	return damaged_line ? mws_fail(refusal, "it is not in %s, whose line %u is not understood",
				       path, damaged_line)
			    : mws_fail(refusal, "it is not in %s", path);
}

bool mws_authorized_devices_admit(const char *path, const struct mws_fingerprint *device,
				  struct mws_error *refusal)
{
	struct mws_lines lines;
	if (!mws_lines_open(&lines, path, false, refusal))
		return false;
	bool found = false;
	unsigned damaged_line = 0;
	for (char *line; !found && (line = mws_lines_next(&lines));) {
		struct mws_fingerprint listed;
		if (mws_fingerprint_parse(&listed, mws_next_word(&line)))
			found = mws_fingerprint_equal(&listed, device);
		else if (!damaged_line)
			damaged_line = lines.number;
	}
	mws_lines_close(&lines);
	return found || not_listed(path, damaged_line, refusal);
}

static bool decode_key(const char *type, const char *base64, struct mws_writer *key)
{
	key->size = 0;
	return type && base64 && mws_base64_decode(mws_text(base64), key) &&
		mws_bytes_equal(mws_ssh_key_get_type(mws_written(key)), mws_text(type));
}

bool mws_key_line_parse(char *line, struct mws_writer *key, char **options)
{
	char *words[3] = { line };
	for (bool quoted = false; *line && (quoted || !strchr(" \t", *line)); line++) {
		if (line[0] == '\\' && line[1] == '"')
			line++;
		else if (*line == '"')
			quoted = !quoted;
	}
	if (*line)
		*line++ = '\0';
	for (size_t i = 1; i < MWS_LENGTH(words); i++)
		words[i] = mws_next_word(&line);
	*options = NULL;
	if (decode_key(words[0], words[1], key))
		return true;
	*options = words[0];
	return decode_key(words[1], words[2], key);
}

bool mws_authorized_keys_admit(const char *path, struct mws_bytes key, struct mws_key_use *use,
			       struct mws_error *refusal)
{
	struct mws_lines lines;
	if (!mws_lines_open(&lines, path, false, refusal))
		return false;
	enum mws_key_ruling ruling = MWS_KEY_NOT_BY_THIS_LINE;
	bool found = false;
	unsigned damaged_line = 0;
	for (char *line; ruling == MWS_KEY_NOT_BY_THIS_LINE && (line = mws_lines_next(&lines));) {
		uint8_t space[MWS_SSH_MAX_KEY_SIZE];
		struct mws_writer listed = { .data = space, .capacity = sizeof(space) };
		char *options;
		if (!mws_key_line_parse(line, &listed, &options)) {
			damaged_line = damaged_line ? damaged_line : lines.number;
		} else if (mws_bytes_equal(mws_written(&listed), key)) {
			found = true;
			if ((ruling = mws_key_options_judge(options, use, refusal)) !=
			    MWS_KEY_ALLOWED)
				mws_lines_fail(&lines, refusal, "%s", refusal->text);
		}
	}
	mws_lines_close(&lines);
	return found ? ruling == MWS_KEY_ALLOWED : not_listed(path, damaged_line, refusal);
}
