#include "protocol/transport/crc32c.h"

#include <string.h>
#include <usrsctp.h>

#ifdef __x86_64__
#include <nmmintrin.h>

__attribute__((target("sse4.2"))) static uint32_t crc32c_sse42(const uint8_t *data, size_t size)
{
	uint64_t crc = UINT32_MAX;
	for (uint64_t word; size >= sizeof(word); data += sizeof(word), size -= sizeof(word)) {
		memcpy(&word, data, sizeof(word));
		crc = _mm_crc32_u64(crc, word);
	}
	while (size--)
		crc = _mm_crc32_u8(crc, *data++);
	return ~crc;
}
#endif

uint32_t mws_crc32c(const void *data, size_t size)
{
#ifdef __x86_64__
	if (__builtin_cpu_supports("sse4.2"))
		return crc32c_sse42(data, size);
#endif
	return usrsctp_crc32c((void *)data, size);
}
