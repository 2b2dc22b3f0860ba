/*
 * It is the first thing that crosses the link, so it is made to code well: its gradients run
 * straight down, which leaves each row one colour but for a few edges.
 */
#include "toolkit/backdrop.h"

#include "protocol/util/macros.h"
#include "toolkit/paint.h"
#include <math.h>

enum {
	STAR_COUNT = 90,
	HALO_COUNT = 4,
};

static void fill_downwards(cairo_t *cr, double top, double bottom, const uint32_t *colours,
			   size_t count)
{
	cairo_pattern_t *gradient = cairo_pattern_create_linear(0, top, 0, bottom);
	for (size_t i = 0; i < count; i++)
		paint_add_stop(gradient, i / (count - 1.0), colours[i]);
	cairo_set_source(cr, gradient);
	cairo_fill(cr);
	cairo_pattern_destroy(gradient);
}

/* They fade towards the dawn. */
static void paint_stars(cairo_t *cr, double width, double top, double bottom)
{
	g_autoptr(GRand) random = g_rand_new_with_seed(88);
	for (int i = 0; i < STAR_COUNT; i++) {
		double x = g_rand_double(random), y = g_rand_double(random);
		double radius = 0.5 + pow(g_rand_double(random), 3);
		paint_box(cr, box_around(x * width, top + y * (bottom - top), 2 * radius), radius,
			  0xffffff00 | (uint32_t)(0xb0 * (1 - y)));
	}
}

void backdrop_paint(cairo_t *cr, double width, double height)
{
	static const uint32_t sky[] = { 0x0d1033ff, 0x151845ff, 0x23215aff, 0x3d2c6eff,
					0x6b3d7eff, 0xb25c82ff, 0xf59a7cff };
	static const uint32_t ground[] = { 0x2b1f4dff, 0x120f2cff };
	double horizon = height * 0.86, radius = MWS_MAX(width, height) * 1.5;
	cairo_rectangle(cr, -1, -1, width + 2, height + 2);
	fill_downwards(cr, 0, height * 0.95, sky, MWS_LENGTH(sky));
	paint_stars(cr, width, 60, height * 0.7);

	double sun_x = width * 0.8, sun_radius = MWS_MIN(width, height) * 0.05;
	double sun_y = horizon + radius - sqrt(radius * radius - pow(sun_x - width / 2, 2));
	for (int i = HALO_COUNT; i >= 0; i--) {
		double reach = sun_radius * (1 + 0.45 * i + 0.2 * i * i);
		paint_box(cr, box_around(sun_x, sun_y + sun_radius * 0.2, 2 * reach), reach,
			  i ? 0xffcf9600 | (0x48 / (i * i) + 6) : 0xfff0cfff);
	}

	paint_box(cr, box_around(width / 2, horizon + radius, 2 * radius + 3), radius + 1.5,
		  0xffdcb0e0);
	cairo_arc(cr, width / 2, horizon + radius, radius, 0, 2 * G_PI);
	fill_downwards(cr, horizon, height, ground, MWS_LENGTH(ground));
}
