/* What the portal says on its own window, and the drawing of it. */
#pragma once

#include "client/portal/browser.h"
#include "toolkit/paint.h"

/* A page without a title is the bare backdrop. All its text must be safe to show. */
struct page {
	char title[320];
	const char *text; /* in plain words; may be null */
	struct mws_error detail; /* for whoever is called to help */
	const char *escape; /* what that key does; null for nothing */
	struct stations stations; /* to choose from */
};

/* Where the list fell, in the window's units, and what is in sight of it. */
struct page_list {
	struct box box;
	int first, rows, selected;
};

/* Scrolls the list to keep its selection in sight. */
void page_draw(const struct page *page, struct page_list *list, cairo_t *cr, double width,
	       double height);
/* The index of the station at this point, or -1. */
int page_find_row(const struct page_list *list, double x, double y);
