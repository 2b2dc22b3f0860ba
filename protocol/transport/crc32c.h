/* SCTP's checksum. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Ready to be copied into a packet's header. Uses the processor's instruction if it has one. */
uint32_t mws_crc32c(const void *data, size_t size);
