/* A peer's mistake, on its way to becoming an MWS_ERROR. */
#pragma once

#include "protocol/util/log.h"
#include <stdint.h>

struct mws_fault {
	uint32_t code; /* an MwsErrorCode */
	uint16_t type; /* of the offending message */
	uint32_t window_id;
	bool fatal;
	struct mws_error error;
};

/*
 * Both fill in all but type and window_id, and return false. After a refusal the association goes
 * on without that message; after a fatal fault it closes.
 */
bool mws_refuse(struct mws_fault *fault, uint32_t code, const char *format, ...) MWS_PRINTF(3, 4);
bool mws_fatal(struct mws_fault *fault, uint32_t code, const char *format, ...) MWS_PRINTF(3, 4);

struct mws_msg;

/* The MWS_ERROR that reports fault, whose text it borrows. */
struct mws_msg mws_fault_message(const struct mws_fault *fault);
