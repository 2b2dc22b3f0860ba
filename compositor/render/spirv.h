/* Whether a pair of shaders is valid SPIR-V, and fits the one layout that all pipelines have. */
#pragma once

#include "protocol/wire/operation.h"

/* op is an MWS_OP_PIPELINE. Sets samples if its shaders read a texture. */
bool spirv_check_pipeline(const struct mws_op *op, bool *samples, struct mws_error *error);

/* A shader's words, aligned, for the caller to free. */
uint32_t *spirv_copy(struct mws_bytes shader);
