#include "client/mwsc/menu/catalogue.h"

#include "protocol/desk/text.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zstd.h>

#define KEEP(field, text) keep(field, sizeof(field), text)

static void keep(char *field, size_t capacity, struct mws_bytes text)
{
	mws_text_clean(field, capacity, text, MWS_TEXT_LINE);
	size_t start = strspn(field, " "), end = strlen(field);
	while (end > start && field[end - 1] == ' ')
		end--;
	memmove(field, field + start, end - start);
	field[end - start] = '\0';
}

static bool add_entry(struct catalogue *catalogue, const struct mws_msg_app_entry *entry,
		      struct mws_fault *fault)
{
	if (catalogue->count == MWS_MAX_APPS)
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "more than %d programs were listed",
				 MWS_MAX_APPS);
	if (!catalogue->apps && !(catalogue->apps = calloc(MWS_MAX_APPS, sizeof(struct app))))
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "out of memory");
	struct app *app = &catalogue->apps[catalogue->count];
	if (!mws_app_id_parse(&app->id, entry->id))
		return mws_fatal(fault, MWS_ERROR_PROTOCOL,
				 "a program's id has a character that no id may have");
	catalogue->count++;
	KEEP(app->name, entry->name);
	if (!*app->name)
		KEEP(app->name, entry->id);
	KEEP(app->comment, entry->comment);
	KEEP(app->categories, entry->categories);
	KEEP(app->window_class, entry->window_class);
	KEEP(app->icon_name, entry->icon_name);
	return true;
}

static bool add_icon(struct catalogue *catalogue, const struct mws_msg_app_icon *icon,
		     struct mws_fault *fault)
{
	if (!catalogue->count)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "an icon came before any program");
	struct app *app = &catalogue->apps[catalogue->count - 1];
	size_t size = app->icon_frame_size + icon->part.size;
	catalogue->icons_size += icon->part.size;
	if (size > ZSTD_COMPRESSBOUND(APP_ICON_SIZE) ||
	    catalogue->icons_size > MWS_MAX_APP_ICONS_SIZE)
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "the programs' icons are too large");
	uint8_t *frame = realloc(app->icon_frame, size);
	if (!frame)
		return mws_fatal(fault, MWS_ERROR_RESOURCE, "out of memory");
	memcpy(frame + app->icon_frame_size, icon->part.data, icon->part.size);
	app->icon_frame = frame;
	app->icon_frame_size = size;
	app->icon_side = icon->side;
	return true;
}

static int compare(const void *left, const void *right)
{
	const struct app *a = left, *b = right;
	int order = strcasecmp(a->name, b->name);
	return order ? order : strcmp(a->id.text, b->id.text);
}

bool catalogue_handle(struct catalogue *catalogue, const struct mws_msg *msg,
		      struct mws_fault *fault)
{
	if (catalogue->whole)
		return mws_fatal(fault, MWS_ERROR_PROTOCOL, "the list of programs has ended");
	if (msg->type == MWS_APP_ENTRY)
		return add_entry(catalogue, &msg->app_entry, fault);
	if (msg->type == MWS_APP_ICON)
		return add_icon(catalogue, &msg->app_icon, fault);
	if (catalogue->count)
		qsort(catalogue->apps, catalogue->count, sizeof(struct app), compare);
	catalogue->whole = true;
	return true;
}

static bool has_id(const struct app *app, const char *word)
{
	size_t length = strlen(app->id.text);
	return strncmp(word, app->id.text, length) == 0 &&
		(!word[length] || strcmp(word + length, ".desktop") == 0);
}

static bool has_name(const struct app *app, const char *word)
{
	return strcasecmp(word, app->name) == 0 || strcasecmp(word, app->id.text) == 0;
}

static bool has_class(const struct app *app, const char *word)
{
	return *word && strcasecmp(word, app->window_class) == 0;
}

static bool choose(struct catalogue *catalogue, const char *word, struct mws_error *error)
{
	static bool (*const tests[])(const struct app *, const char *) = { has_id, has_name,
									   has_class };
	struct app *found = NULL;
	for (size_t i = 0; i < MWS_LENGTH(tests) && !found; i++) {
		for (size_t j = 0; j < catalogue->count; j++) {
			struct app *app = &catalogue->apps[j];
			if (!tests[i](app, word))
				continue;
			if (found)
				return mws_fail(error, "\"%.100s\" could be %s or %s; give the id",
						word, found->id.text, app->id.text);
			found = app;
		}
	}
	if (found)
		found->chosen = true;
	return found || mws_fail(error, "there is no program \"%.100s\"", word);
}

bool catalogue_choose(struct catalogue *catalogue, char *const *words, size_t count,
		      struct mws_error *error)
{
	for (size_t i = 0; i < catalogue->count; i++)
		catalogue->apps[i].chosen = !count;
	for (size_t i = 0; i < count; i++)
		if (!choose(catalogue, words[i], error))
			return false;
	return true;
}

/* The same program may call itself org.kde.kate on Wayland, and kate on X11. */
static int rate_as_owner(const struct app *app, const char *app_id, const char *encoded)
{
	const char *dot = strrchr(app->id.text, '.');
	if (strcasecmp(app->id.text, encoded) == 0)
		return 3;
	return has_class(app, app_id) ? 2 : dot && strcasecmp(dot + 1, encoded) == 0;
}

const struct app *catalogue_find_owner(const struct catalogue *catalogue, struct mws_bytes app_id)
{
	char text[UINT8_MAX + 1];
	struct mws_app_id encoded;
	KEEP(text, app_id);
	const struct app *best = NULL;
	int best_rating = 0;
	if (!mws_app_id_encode(&encoded, text))
		return NULL;
	for (size_t i = 0; i < catalogue->count; i++) {
		const struct app *app = &catalogue->apps[i];
		int rating = rate_as_owner(app, text, encoded.text);
		/* A tie goes the same way whatever the order of the files. */
		if (rating > best_rating ||
		    (best && rating == best_rating && strcmp(app->id.text, best->id.text) < 0)) {
			best = app;
			best_rating = rating;
		}
	}
	return best;
}

bool app_unpack_icon(const struct app *app, uint8_t pixels[APP_ICON_SIZE])
{
	size_t size = (size_t)app->icon_side * app->icon_side * 4;
	return size && ZSTD_decompress(pixels, size, app->icon_frame, app->icon_frame_size) == size;
}

void catalogue_finish(struct catalogue *catalogue)
{
	for (size_t i = 0; i < catalogue->count; i++)
		free(catalogue->apps[i].icon_frame);
	free(catalogue->apps);
	*catalogue = (struct catalogue){ 0 };
}
