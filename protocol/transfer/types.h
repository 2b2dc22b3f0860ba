/* The media types of an offer, kept in their wire form: a count, then each after its length. */
#pragma once

#include "protocol/wire/buffer.h"
#include <mws_protocol.h>

/* Zeroed, it is an empty list. */
struct mws_types {
	uint8_t list[MWS_MAX_TYPES_SIZE];
	size_t names_size;
};

bool mws_type_is_valid(const char *type);
/* text/uri-list, or one of the forms of it that start with "copy" or "cut". */
bool mws_type_lists_files(const char *type);
/* Another name for the same files, which programs prefer, and which is false on another machine. */
bool mws_type_is_bound_to_machine(const char *type);

/* Leaves out a type that is not valid, or that does not fit. */
void mws_types_add(struct mws_types *types, const char *type);
struct mws_bytes mws_types_get(const struct mws_types *types);

/* Calls visit for each name in a list that has been checked, or that mws_types_get gave. */
void mws_types_each(struct mws_bytes list, void (*visit)(void *data, const char *type), void *data);
bool mws_types_contain(struct mws_bytes list, const char *type);

/* The words of the options Clipboard and Files, and the capabilities that each leaves. */
#define MWS_CLIPBOARD_WAYS "both", "in", "out", "no"
uint32_t mws_clipboard_capabilities(int way);
/* Whoever has shut the clipboard does not expect files to get through. */
uint32_t mws_files_capabilities(int way, int clipboard_way);
