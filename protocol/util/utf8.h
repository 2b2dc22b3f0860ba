#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Well-formed UTF-8 with no NUL. */
bool mws_utf8_is_valid(const void *text, size_t size);
/* Whether offset is at the start of a character of valid text, or at its end. */
bool mws_utf8_is_boundary(const void *text, size_t size, size_t offset);

/*
 * Copies text so that it is safe to show: control characters, direction overrides and bytes that
 * are not UTF-8 become '?'. The result is NUL-terminated and cut at a whole character; returns its
 * length. out and text may be the same.
 */
size_t mws_utf8_sanitize(char *out, size_t capacity, const void *text, size_t size);
