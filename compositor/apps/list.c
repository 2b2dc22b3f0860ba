/*
 * mws-apps icons|names LANGUAGE: answers a terminal's MWS_APPS_REQUEST. It is a process of its own
 * because reading and drawing hundreds of files must neither hold the compositor up nor crash it.
 */
#include "compositor/apps/icons.h"
#include "compositor/apps/programs.h"
#include "protocol/util/clock.h"
#include "protocol/util/subprocess.h"
#include "protocol/util/utf8.h"
#include "protocol/wire/channel.h"
#include <zstd.h>

enum {
	PART_SIZE = 16000,
	COMPRESSION_LEVEL = 9,
};

struct listing {
	struct mws_channel *session;
	const char *language; /* null for the session's */
	GPtrArray *icon_folders; /* null if no icons are wanted */
	size_t count, icons_size;
};

static void send_message(struct listing *listing, const struct mws_msg *msg)
{
	struct mws_channel *session = listing->session;
	struct pollfd writable = { .fd = mws_channel_get_fd(session), .events = POLLOUT };
	mws_channel_send(session, msg);
	while (mws_channel_flush(session) && mws_channel_backlog(session))
		mws_poll_until(&writable, 1, MWS_NEVER);
}

static void send_icon(struct listing *listing, const char *name)
{
	g_autoptr(GdkPixbuf) icon = icons_draw(listing->icon_folders, name);
	if (!icon)
		return;
	uint8_t frame[ZSTD_COMPRESSBOUND(MWS_APP_ICON_SIDE * MWS_APP_ICON_SIDE * 4)];
	size_t size = ZSTD_compress(frame, sizeof(frame), gdk_pixbuf_read_pixels(icon),
				    gdk_pixbuf_get_byte_length(icon), COMPRESSION_LEVEL);
	if (ZSTD_isError(size) || size > MWS_MAX_APP_ICONS_SIZE - listing->icons_size)
		return;
	listing->icons_size += size;
	for (size_t at = 0; at < size; at += PART_SIZE)
		send_message(listing,
			     &(struct mws_msg){
				     .type = MWS_APP_ICON,
				     .app_icon = { gdk_pixbuf_get_width(icon),
						   { frame + at, MIN(size - at, PART_SIZE) } } });
}

/* In place. text may be null. */
static struct mws_bytes fit(char *text)
{
	if (text)
		mws_utf8_sanitize(text, MIN(strlen(text), UINT8_MAX) + 1, text, strlen(text));
	return mws_text(text);
}

static char *get_text(GKeyFile *file, const char *key)
{
	char *text = g_key_file_get_string(file, ENTRIES_GROUP, key, NULL);
	return text ? g_strstrip(text) : NULL;
}

static void send_program(struct listing *listing, const char *id, const struct program *program)
{
	GKeyFile *file = program->file;
	g_autofree char *name =
		g_key_file_get_locale_string(file, ENTRIES_GROUP, "Name", listing->language, NULL);
	if (!name || !*name)
		return;
	g_autofree char *detail = entries_get_detail(file, listing->language);
	g_autofree char *categories = get_text(file, "Categories");
	g_autofree char *icon = get_text(file, "Icon");
	g_autofree char *icon_name = g_strdup(icon);
	g_autofree char *class = get_text(file, "StartupWMClass");
	if (!class)
		class = g_path_get_basename(program->executable);
	listing->count++;
	send_message(
		listing,
		&(struct mws_msg){ .type = MWS_APP_ENTRY,
				   .app_entry = { mws_text(id), fit(name), fit(detail),
						  fit(categories), fit(class), fit(icon_name) } });
	if (listing->icon_folders && icon && *icon)
		send_icon(listing, icon);
}

static bool visit(void *data, const char *id, const char *path)
{
	struct listing *listing = data;
	struct program program;
	struct mws_error why;
	if (program_init(&program, path, &why))
		send_program(listing, id, &program);
	else
		mws_log(MWS_LOG_DEBUG, "leaving out %s: %s", id, why.text);
	program_finish(&program);
	if (listing->count == MWS_MAX_APPS)
		mws_log(MWS_LOG_INFO, "only the first %d programs are listed", MWS_MAX_APPS);
	return listing->count < MWS_MAX_APPS;
}

int main(int argc, char **argv)
{
	mws_log_init("mws-apps", MWS_LOG_INFO);
	if (argc != 3) {
		mws_log(MWS_LOG_ERROR, "only mws-session starts this program");
		return EXIT_FAILURE;
	}
	g_autoptr(GPtrArray) folders = strcmp(argv[1], "icons") == 0 ? icons_find_folders() : NULL;
	struct listing listing = {
		.session = mws_channel_create(PROCESS_PARENT_FD, 2 * MWS_MAX_MESSAGE_SIZE),
		.language = *argv[2] ? argv[2] : NULL,
		.icon_folders = folders,
	};
	if (!listing.session)
		return EXIT_FAILURE;
	programs_walk(visit, &listing);
	send_message(&listing, &(struct mws_msg){ .type = MWS_APPS_END });
	mws_channel_destroy(listing.session);
	return EXIT_SUCCESS;
}
