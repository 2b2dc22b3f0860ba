#include "compositor/desk/icon.h"

#include "protocol/desk/text.h"
#include "protocol/util/macros.h"
#include <glob.h>
#include <limits.h>
#include <png.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum {
	MAX_SIDE = 4096,
};

struct picture {
	const uint8_t *data;
	size_t size;
	int width, height, stride, channels;
	int alpha_at, red_at; /* within a pixel; green and blue follow red. -1 for no alpha */
};

static bool is_whole(const struct picture *picture)
{
	return picture->width > 0 && picture->width <= MAX_SIDE && picture->height > 0 &&
		picture->height <= MAX_SIDE &&
		picture->stride >= picture->width * picture->channels &&
		picture->size >= (size_t)picture->stride * (picture->height - 1) +
			(size_t)picture->width * picture->channels;
}

/* The mean of a box, which may reach outside the picture, with colours weighted by alpha. */
static void average(const struct picture *picture, int left, int top, int right, int bottom,
		    uint8_t out[4])
{
	uint64_t sums[4] = { 0 };
	for (int y = MWS_MAX(top, 0); y < MWS_MIN(bottom, picture->height); y++) {
		for (int x = MWS_MAX(left, 0); x < MWS_MIN(right, picture->width); x++) {
			const uint8_t *pixel =
				picture->data + (size_t)y * picture->stride + x * picture->channels;
			unsigned alpha = picture->alpha_at < 0 ? 255 : pixel[picture->alpha_at];
			sums[0] += alpha;
			for (int i = 0; i < 3; i++)
				sums[1 + i] += alpha * pixel[picture->red_at + i];
		}
	}
	out[0] = sums[0] / MWS_MAX((right - left) * (bottom - top), 1);
	for (int i = 1; i < 4; i++)
		out[i] = sums[0] ? sums[i] / sums[0] : 0;
}

/* Centres the picture in a square, and shrinks that if need be. */
static void take(struct icon *icon, const struct picture *picture)
{
	if (icon->side || !is_whole(picture))
		return;
	int square = MWS_MAX(picture->width, picture->height);
	int side = MWS_MIN(square, MWS_MAX_ICON_SIDE);
	int left = (picture->width - square) / 2, top = (picture->height - square) / 2;
	for (int y = 0; y < side; y++)
		for (int x = 0; x < side; x++)
			average(picture, left + x * square / side, top + y * square / side,
				left + (x + 1) * square / side, top + (y + 1) * square / side,
				icon->pixels + (y * side + x) * 4);
	icon->side = side;
	*icon->name = '\0';
}

static bool read_data(sd_bus_message *message, struct picture *picture)
{
	return sd_bus_message_read_array(message, 'y', (const void **)&picture->data,
					 &picture->size) > 0 &&
		sd_bus_message_exit_container(message) >= 0;
}

void icon_read_image(struct icon *icon, sd_bus_message *message)
{
	struct picture picture = { 0 };
	int has_alpha, bits;
	if (sd_bus_message_enter_container(message, 'r', "iiibiiay") <= 0 ||
	    sd_bus_message_read(message, "iiibii", &picture.width, &picture.height, &picture.stride,
				&has_alpha, &bits, &picture.channels) <= 0 ||
	    !read_data(message, &picture) || bits != 8 || picture.channels != (has_alpha ? 4 : 3))
		return;
	picture.alpha_at = has_alpha ? 3 : -1;
	take(icon, &picture);
}

void icon_read_pixmaps(struct icon *icon, sd_bus_message *message)
{
	struct picture best = { 0 }, next = { .channels = 4, .red_at = 1 };
	if (sd_bus_message_enter_container(message, 'a', "(iiay)") <= 0)
		return;
	while (sd_bus_message_enter_container(message, 'r', "iiay") > 0 &&
	       sd_bus_message_read(message, "ii", &next.width, &next.height) > 0 &&
	       read_data(message, &next)) {
		next.stride = MWS_CLAMP(next.width, 0, MAX_SIDE) * 4;
		/* The smallest that is large enough, or else the largest. */
		if (is_whole(&next) &&
		    (best.width < MWS_MAX_ICON_SIDE
			     ? next.width > best.width
			     : next.width >= MWS_MAX_ICON_SIDE && next.width < best.width))
			best = next;
	}
	sd_bus_message_exit_container(message);
	take(icon, &best);
}

static void load(struct icon *icon, const char *path)
{
	struct stat status;
	png_image image = { .version = PNG_IMAGE_VERSION };
	if (icon->side || stat(path, &status) < 0 || !S_ISREG(status.st_mode) ||
	    !png_image_begin_read_from_file(&image, path))
		return;
	image.format = PNG_FORMAT_ARGB;
	uint8_t *data = MWS_MAX(image.width, image.height) <= MAX_SIDE
		? malloc(PNG_IMAGE_SIZE(image))
		: NULL;
	if (data && png_image_finish_read(&image, NULL, data, 0, NULL))
		take(icon,
		     &(struct picture){ data, PNG_IMAGE_SIZE(image), image.width, image.height,
					image.width * 4, .channels = 4, .red_at = 1 });
	png_image_free(&image);
	free(data);
}

/* Programs install their own icons in the theme "hicolor". The terminal has the common ones. */
static void search(struct icon *icon, const char *folder, const char *name)
{
	static const char *const places[] = { "hicolor/48x48/*", "hicolor/[69]?x*/*",
					      "hicolor/???x*/*", "hicolor/3*/*",
					      "hicolor/*/*",     ".",
					      "../pixmaps" };
	for (size_t i = 0; i < MWS_LENGTH(places) && !icon->side; i++) {
		char pattern[PATH_MAX];
		snprintf(pattern, sizeof(pattern), "%s/%s/%s.png", folder, places[i], name);
		glob_t found;
		if (glob(pattern, 0, NULL, &found) == 0)
			load(icon, found.gl_pathv[0]);
		globfree(&found);
	}
}

static void load_uri(struct icon *icon, const char *escaped)
{
	char path[PATH_MAX];
	size_t length = 0;
	for (const char *c = escaped; *c && length < sizeof(path) - 1; c++) {
		bool is_escape = *c == '%' && c[1] && c[2];
		path[length++] = is_escape ? strtol((char[]){ c[1], c[2], '\0' }, NULL, 16) : *c;
		c += is_escape ? 2 : 0;
	}
	path[length] = '\0';
	load(icon, path);
}

void icon_look_up(struct icon *icon, const char *name, const char *theme_path)
{
	if (*name == '/')
		load(icon, name);
	if (strncmp(name, "file:///", strlen("file:///")) == 0)
		load_uri(icon, name + strlen("file://"));
	if (icon->side || !*name || !mws_icon_name_is_valid(mws_text(name)))
		return;
	if (theme_path && *theme_path)
		search(icon, theme_path, name);
	const char *home = getenv("HOME"), *data_dirs = getenv("XDG_DATA_DIRS");
	char folders[PATH_MAX], *rest = folders;
	snprintf(folders, sizeof(folders), "%s/.local/share:%s", home ? home : "",
		 data_dirs && *data_dirs ? data_dirs : "/usr/local/share:/usr/share");
	for (const char *folder; !icon->side && (folder = strsep(&rest, ":"));) {
		char icons[PATH_MAX / 2];
		snprintf(icons, sizeof(icons), "%s/icons", folder);
		search(icon, icons, name);
	}
	if (!icon->side && !*icon->name)
		snprintf(icon->name, sizeof(icon->name), "%s", name);
}
