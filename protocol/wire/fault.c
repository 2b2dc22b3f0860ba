#include "protocol/wire/fault.h"

#include "protocol/util/utf8.h"
#include "protocol/wire/message.h"
#include <stdio.h>
#include <string.h>

MWS_PRINTF(4, 0)
static void fill(struct mws_fault *fault, uint32_t code, bool fatal, const char *format,
		 va_list args)
{
	char text[sizeof(fault->error.text)];
	vsnprintf(text, sizeof(text), format, args);
	mws_utf8_sanitize(fault->error.text, sizeof(text), text, strlen(text));
	fault->code = code;
	fault->fatal = fatal;
}

bool mws_refuse(struct mws_fault *fault, uint32_t code, const char *format, ...)
{
	va_list args;
	va_start(args, format);
	fill(fault, code, false, format, args);
	va_end(args);
	return false;
}

bool mws_fatal(struct mws_fault *fault, uint32_t code, const char *format, ...)
{
	va_list args;
	va_start(args, format);
	fill(fault, code, true, format, args);
	va_end(args);
	return false;
}

struct mws_msg mws_fault_message(const struct mws_fault *fault)
{
	return (struct mws_msg){
		.type = MWS_ERROR,
		.error = {
			.error_code = fault->code,
			.offending_type = fault->type,
			.window_id = fault->window_id,
			.fatal = fault->fatal,
			.description = mws_text(fault->error.text),
		},
	};
}
