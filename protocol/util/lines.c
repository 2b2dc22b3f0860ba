#include "protocol/util/lines.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define BLANKS " \t"
#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define NO_BREAK_SPACE "\xc2\xa0"

/* Any file may turn out to be a private key. */
static void discard(char *text, size_t size)
{
	if (text)
		explicit_bzero(text, size);
	free(text);
}

static char *read_all(int fd, size_t *size)
{
	char *text = NULL;
	*size = 0;
	for (size_t capacity = 0; *size <= MWS_MAX_FILE_SIZE;) {
		if (*size == capacity) {
			capacity = MWS_MAX(2 * capacity, 16384);
			char *grown = malloc(capacity);
			if (!grown)
				break;
			if (text)
				memcpy(grown, text, *size);
			discard(text, *size);
			text = grown;
		}
		ssize_t count = TEMP_FAILURE_RETRY(read(fd, text + *size, capacity - *size));
		if (count < 0)
			break;
		if (count == 0) {
			text[*size] = '\0';
			return text;
		}
		*size += count;
	}
	if (*size > MWS_MAX_FILE_SIZE)
		errno = EFBIG;
	discard(text, *size);
	return NULL;
}

char *mws_file_read(const char *path, size_t *size, struct mws_error *error)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
	char *text = fd < 0 ? NULL : read_all(fd, size);
	int cause = errno;
	if (fd >= 0)
		close(fd);
	if (!text)
		mws_fail(error, "cannot read %s: %s", path, strerror(cause));
	errno = cause;
	return text;
}

bool mws_lines_open(struct mws_lines *lines, const char *path, bool required,
		    struct mws_error *error)
{
	*lines = (struct mws_lines){ .path = path };
	lines->text = mws_file_read(path, &lines->size, error);
	if (!lines->text)
		return !required && (errno == ENOENT || errno == ENOTDIR);
	if (strlen(lines->text) != lines->size) {
		mws_lines_close(lines);
		return mws_fail(error, "%s is UTF-16, or not text at all; save it as UTF-8", path);
	}
	/* Text pasted from a web page has these where spaces seem to be. */
	for (char *at = lines->text; (at = strstr(at, NO_BREAK_SPACE));)
		at[0] = at[1] = ' ';
	lines->rest = lines->text;
	return true;
}

void mws_lines_close(struct mws_lines *lines)
{
	discard(lines->text, lines->size);
	lines->text = lines->rest = NULL;
}

char *mws_lines_next(struct mws_lines *lines)
{
	while (lines->rest && *lines->rest) {
		char *line = lines->rest;
		char *end = line + strcspn(line, "\r\n");
		lines->rest = end + (*end != '\0') + (end[0] == '\r' && end[1] == '\n');
		lines->number++;
		while (end > line && strchr(BLANKS, end[-1]))
			end--;
		*end = '\0';
		/* On any line, since files get joined. */
		if (strncmp(line, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)) == 0)
			line += strlen(BYTE_ORDER_MARK);
		line += strspn(line, BLANKS);
		if (*line && *line != '#')
			return line;
	}
	return NULL;
}

bool mws_lines_fail(const struct mws_lines *lines, struct mws_error *error, const char *format, ...)
{
	char text[sizeof(error->text)];
	va_list args;
	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	return mws_fail(error, "%s line %u: %s", lines->path, lines->number, text);
}

char *mws_next_word(char **line)
{
	char *word = *line + strspn(*line, BLANKS);
	if (!*word || *word == '#')
		return NULL;
	char *in = word, *out = word;
	for (bool quoted = false; *in && (quoted || !strchr(BLANKS, *in)); in++) {
		if (in[0] == '\\' && in[1] == '"')
			*out++ = *++in;
		else if (*in == '"')
			quoted = !quoted;
		else
			*out++ = *in;
	}
	*line = in + (*in != '\0');
	*out = '\0';
	return word;
}

bool mws_quotes_are_closed(const char *line)
{
	bool quoted = false, word_start = true;
	for (; *line && (quoted || !word_start || *line != '#'); line++) {
		word_start = strchr(BLANKS, *line);
		if (line[0] == '\\' && line[1] == '"')
			line++;
		else if (*line == '"')
			quoted = !quoted;
	}
	return !quoted;
}
