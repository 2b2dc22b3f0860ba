/* AV1 on a GPU's own encoder, through libavcodec. For av1_encode.c, which falls back from it. */
#pragma once

#include "protocol/codec/libav.h"

struct mws_av1_hardware;

/*
 * Takes the first API of that render node for which trial, which may use the functions below,
 * succeeds. Returns its encoder's name, or null. Once only, before any other thread uses these.
 */
const char *mws_av1_hardware_probe(const char *node, bool (*trial)(struct mws_error *error));
/* False without a probe that succeeded, or once the encoder has kept failing. */
bool mws_av1_hardware_works(void);

/* Null if there is no hardware, or if the size is too small to be worth one of its sessions. */
struct mws_av1_hardware *mws_av1_hardware_create(int width, int height);
void mws_av1_hardware_destroy(struct mws_av1_hardware *hardware);
/* picture is YUV420P. After a failure the hardware is of no more use. */
bool mws_av1_hardware_encode(struct mws_av1_hardware *hardware, const AVFrame *picture,
			     size_t target_size, bool key, AVPacket *packet,
			     struct mws_error *error);
