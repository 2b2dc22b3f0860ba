#include "protocol/transfer/files/names.h"

#include "protocol/util/macros.h"
#include <stdio.h>
#include <string.h>

#define MAX_SUFFIX_SIZE 16

bool name_take(struct name *name, struct mws_bytes bytes)
{
	size_t length = snprintf(name->text, sizeof(name->text), "%.*s", MWS_TEXT_ARGS(bytes));
	return length && length == bytes.size && length < sizeof(name->text) &&
		!strchr(name->text, '/') && strcmp(name->text, ".") != 0 &&
		strcmp(name->text, "..") != 0;
}

static const char *find_suffix(const char *text)
{
	const char *dot = strrchr(text, '.');
	if (!dot || dot == text || strlen(dot) > MAX_SUFFIX_SIZE)
		return strchr(text, '\0');
	return dot - text > 4 && strncmp(dot - 4, ".tar", 4) == 0 ? dot - 4 : dot;
}

struct name name_number(const char *text, unsigned number)
{
	const char *suffix = find_suffix(text);
	char mark[16] = "";
	if (number > 1)
		snprintf(mark, sizeof(mark), " (%u)", number);
	size_t stem = MWS_MIN((size_t)(suffix - text), NAME_MAX - strlen(mark) - strlen(suffix));
	while (stem && text + stem < suffix && (text[stem] & 0xc0) == 0x80)
		stem--; /* to the start of a character */
	struct name name;
	stpcpy(stpcpy(mempcpy(name.text, text, stem), mark), suffix);
	return name;
}
