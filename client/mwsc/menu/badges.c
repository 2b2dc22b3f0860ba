#include "client/mwsc/menu/badges.h"

#include "client/mwsc/menu/shelf.h"
#include <png.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum {
	SIDE = MWS_MAX_ICON_SIDE,
	REMEMBERED_WINDOWS = 256,
};

struct badges {
	struct shelf shelf;
	struct catalogue installed;
	struct timespec changed; /* of the entries' folder, when they were read */
	/* A ring of the windows that have an icon already. */
	uint32_t dressed[REMEMBERED_WINDOWS];
	size_t dressed_count;
};

struct badges *badges_create(const char *host)
{
	struct badges *badges = calloc(1, sizeof(*badges));
	struct mws_error ignored;
	if (badges && shelf_init(&badges->shelf, host, &ignored))
		return badges;
	free(badges);
	return NULL;
}

void badges_destroy(struct badges *badges)
{
	if (!badges)
		return;
	catalogue_finish(&badges->installed);
	free(badges);
}

static void refresh(struct badges *badges)
{
	struct stat status;
	if (stat(badges->shelf.entries.text, &status) < 0 ||
	    (status.st_mtim.tv_sec == badges->changed.tv_sec &&
	     status.st_mtim.tv_nsec == badges->changed.tv_nsec))
		return;
	badges->changed = status.st_mtim;
	catalogue_finish(&badges->installed);
	shelf_read(&badges->shelf, &badges->installed);
}

/* Returns whether the window had none. */
static bool note_icon(struct badges *badges, uint32_t window_id)
{
	for (size_t i = 0; i < MWS_LENGTH(badges->dressed); i++)
		if (badges->dressed[i] == window_id)
			return false;
	badges->dressed[badges->dressed_count++ % MWS_LENGTH(badges->dressed)] = window_id;
	return true;
}

/* As MWS_WINDOW_ICON has them: premultiplied A, R, G and B. */
static bool load_icon(const char *path, uint8_t out[SIDE * SIDE * 4])
{
	uint8_t pixels[APP_ICON_SIZE];
	png_image png = { .version = PNG_IMAGE_VERSION };
	bool loaded = png_image_begin_read_from_file(&png, path) && png.width == png.height &&
		png.width <= MWS_APP_ICON_SIDE;
	png.format = PNG_FORMAT_ARGB;
	loaded = loaded && png_image_finish_read(&png, NULL, pixels, 0, NULL);
	png_image_free(&png);
	/* Each pixel is the mean of a grid of samples, which serves to shrink and to stretch. */
	enum {
		GRID = 4
	};
	for (int at = 0; loaded && at < SIDE * SIDE; at++) {
		unsigned sums[4] = { 0 };
		for (int i = 0; i < GRID * GRID; i++) {
			size_t x = (at % SIDE * GRID + i % GRID) * png.width / (SIDE * GRID);
			size_t y = (at / SIDE * GRID + i / GRID) * png.width / (SIDE * GRID);
			const uint8_t *sample = pixels + (y * png.width + x) * 4;
			for (int j = 0; j < 4; j++)
				sums[j] += sample[0] * (j ? sample[j] : UINT8_MAX);
		}
		for (int j = 0; j < 4; j++)
			out[at * 4 + j] = sums[j] / (GRID * GRID * UINT8_MAX);
	}
	return loaded;
}

bool badges_pass(struct badges *badges, struct display *display, const struct mws_msg *msg,
		 struct mws_fault *fault)
{
	if (badges && msg->type == MWS_WINDOW_ICON && msg->window_icon.side)
		note_icon(badges, msg->window_icon.window_id);
	const struct app *app = NULL;
	if (badges && msg->type == MWS_CONFIGURE_WINDOW) {
		refresh(badges);
		app = catalogue_find_owner(&badges->installed, msg->configure_window.app_id);
	}
	if (!app)
		return display_handle(display, msg, fault);
	struct mws_path name = shelf_get_name(&badges->shelf, app);
	struct mws_msg renamed = *msg;
	renamed.configure_window.app_id = mws_text(name.text);
	if (!display_handle(display, &renamed, fault))
		return false;
	uint32_t id = msg->configure_window.window_id;
	uint8_t pixels[SIDE * SIDE * 4];
	return !note_icon(badges, id) ||
		!load_icon(shelf_get_icon_file(&badges->shelf, app).text, pixels) ||
		display_handle(display,
			       &(struct mws_msg){
				       .type = MWS_WINDOW_ICON,
				       .window_icon = { id, SIDE, { pixels, sizeof(pixels) } } },
			       fault);
}
