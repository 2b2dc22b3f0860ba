/* Whether an encoder keeps av1.h's promises, as far as a few frames can show. */
#pragma once

#include "protocol/codec/av1.h"

/* Odd, so that padding is tried too. */
#define MWS_AV1_TRIAL_WIDTH 321
#define MWS_AV1_TRIAL_HEIGHT 241

/* encoder is new, and of that size. */
bool mws_av1_trial(struct mws_av1_encoder *encoder, struct mws_error *error);
