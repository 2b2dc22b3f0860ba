/* Finds what has scrolled, in any direction. */
#pragma once

#include "protocol/codec/shadow.h"

/*
 * changed holds every difference between image and the shadow outside its hole. Makes in the
 * shadow, and adds to its list, the copies that pay; changed is then what they left to do.
 * If it was only a guess, it is right afterwards within the copies alone.
 * scratch is an empty mask of the same size, and stays so.
 */
void mws_motion_apply(struct mws_shadow *shadow, const struct mws_image *image,
		      struct mws_mask *changed, struct mws_mask *scratch);
