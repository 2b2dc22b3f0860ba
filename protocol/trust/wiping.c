#include "protocol/trust/wiping.h"

#include "protocol/util/macros.h"
#include <malloc.h>
#include <openssl/crypto.h>
#include <string.h>

static void *allocate(size_t size, const char *file, int line)
{
	return size ? malloc(size) : NULL;
}

static void release(void *block, const char *file, int line)
{
	if (block)
		OPENSSL_cleanse(block, malloc_usable_size(block));
	free(block);
}

static void *reallocate(void *block, size_t size, const char *file, int line)
{
	void *moved = allocate(size, file, line);
	if (moved && block)
		memcpy(moved, block, MWS_MIN(size, malloc_usable_size(block)));
	if (moved || !size)
		release(block, file, line);
	return moved;
}

static bool installed;

/* OpenSSL takes another allocator only before it has used its own. */
__attribute__((constructor)) static void install(void)
{
	installed = CRYPTO_set_mem_functions(allocate, reallocate, release);
}

bool mws_openssl_wipes(void)
{
	return installed;
}
