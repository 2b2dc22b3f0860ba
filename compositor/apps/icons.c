#include "compositor/apps/icons.h"

#include "compositor/apps/programs.h"
#include "protocol/util/lines.h"
#include <glob.h>
#include <mws_protocol.h>
#include <sys/stat.h>

enum {
	MAX_SIDE = 4096,
};

static void add_matches(GPtrArray *found, GStrv bases, const char *pattern)
{
	for (; *bases; bases++) {
		g_autofree char *full = g_build_filename(*bases, pattern, NULL);
		glob_t matches;
		if (glob(full, GLOB_BRACE | GLOB_ONLYDIR, NULL, &matches) == 0)
			for (size_t i = 0; i < matches.gl_pathc; i++)
				if (!g_ptr_array_find_with_equal_func(found, matches.gl_pathv[i],
								      g_str_equal, NULL))
					g_ptr_array_add(found, g_strdup(matches.gl_pathv[i]));
		globfree(&matches);
	}
}

/*
 * A session has no theme of its own. Programs put their icons in "hicolor"; the others supply the
 * common names, such as utilities-terminal, under SIZE/CONTEXT or CONTEXT/SIZE.
 */
GPtrArray *icons_find_folders(void)
{
	static const char *const themes[] = { "hicolor", "{breeze,Adwaita,AdwaitaLegacy}", "*" };
	static const char *const sizes[] = {
		"{128x128,128}", "scalable",   "{256x256,256,192x192,512x512,96x96,96}",
		"{64x64,64}",    "{48x48,48}", "{32x32,32,24x24,24,22x22,22,16x16,16}",
	};
	g_auto(GStrv) bases = programs_get_folders();
	GPtrArray *found = g_ptr_array_new_with_free_func(g_free);
	for (size_t i = 0; i < MWS_LENGTH(themes); i++) {
		for (size_t j = 0; j < MWS_LENGTH(sizes); j++) {
			g_autofree char *pattern = g_strdup_printf("icons/%s/{%s/*,*/%s}",
								   themes[i], sizes[j], sizes[j]);
			add_matches(found, bases, pattern);
		}
		if (i == 0)
			add_matches(found, bases, "{pixmaps,icons}");
	}
	return found;
}

static GdkPixbuf *draw_file(const char *path)
{
	struct stat status;
	int width, height;
	if (stat(path, &status) < 0 || !S_ISREG(status.st_mode) ||
	    status.st_size > MWS_MAX_FILE_SIZE)
		return NULL;
	GdkPixbufFormat *format = gdk_pixbuf_get_file_info(path, &width, &height);
	if (!format || width < 1 || height < 1 || MAX(width, height) > MAX_SIDE)
		return NULL;
	int side = gdk_pixbuf_format_is_scalable(format)
		? MWS_APP_ICON_SIDE
		: MIN(MAX(width, height), MWS_APP_ICON_SIDE);
	g_autoptr(GdkPixbuf) picture = gdk_pixbuf_new_from_file_at_size(path, side, side, NULL);
	GdkPixbuf *square =
		picture ? gdk_pixbuf_new(GDK_COLORSPACE_RGB, true, 8, side, side) : NULL;
	if (!square)
		return NULL;
	width = MIN(gdk_pixbuf_get_width(picture), side);
	height = MIN(gdk_pixbuf_get_height(picture), side);
	gdk_pixbuf_fill(square, 0);
	gdk_pixbuf_copy_area(picture, 0, 0, width, height, square, (side - width) / 2,
			     (side - height) / 2);
	return square;
}

GdkPixbuf *icons_draw(const GPtrArray *folders, const char *name)
{
	/* Against the rules, some entries give the ending themselves. */
	static const char *const endings[] = { ".png", ".svg", ".svgz", ".xpm", "" };
	if (g_path_is_absolute(name))
		return draw_file(name);
	GdkPixbuf *icon = NULL;
	for (size_t i = 0; i < folders->len && !icon; i++) {
		for (size_t j = 0; j < MWS_LENGTH(endings) && !icon; j++) {
			g_autofree char *path =
				g_strconcat(folders->pdata[i], "/", name, endings[j], NULL);
			icon = draw_file(path);
		}
	}
	return icon;
}
