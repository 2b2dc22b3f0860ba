/*
 * The encoder's copy of a window. Once it has made the pending copies, the terminal has these same
 * pixels, except where they are unsent and in the hole.
 */
#pragma once

#include "protocol/codec/mask.h"

#define MWS_MAX_COPIES 4

/* box takes the pixels that lie at dx, dy from it. */
struct mws_copy {
	struct mws_box box;
	int dx, dy;
};

/* All zeros is a shadow of no size. */
struct mws_shadow {
	struct mws_image image;
	uint32_t alpha; /* MWS_ALPHA if the window is opaque: set in every pixel taken */
	struct mws_mask unsent;
	struct mws_copy copies[MWS_MAX_COPIES];
	int copy_count;
	struct mws_box hole; /* left to video; made of whole groups */
	int sweep_y; /* where coding of the unsent pixels goes on */
};

/* Keeps what a terminal keeps. There must be no hole. */
bool mws_shadow_resize(struct mws_shadow *shadow, int width, int height);
void mws_shadow_finish(struct mws_shadow *shadow);

/* Adds to changed where image differs within box. */
void mws_shadow_compare(const struct mws_shadow *shadow, const struct mws_image *image,
			struct mws_box box, struct mws_mask *changed);
/* A guess at the same, from a few of the rows. */
void mws_shadow_sample(const struct mws_shadow *shadow, const struct mws_image *image,
		       struct mws_box box, struct mws_mask *changed);
/* Copies those pixels of image. Sending them, or adding them to unsent, is up to the caller. */
void mws_shadow_take(struct mws_shadow *shadow, const struct mws_image *image,
		     const struct mws_mask *changed);

/* What the old hole covered becomes unsent. hole may be empty. */
void mws_shadow_set_hole(struct mws_shadow *shadow, struct mws_box hole);
