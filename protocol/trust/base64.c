#include "protocol/trust/base64.h"

#include <openssl/evp.h>
#include <stdio.h>
#include <string.h>

bool mws_base64_decode(struct mws_bytes text, struct mws_writer *writer)
{
	/* OpenSSL would stop at a hyphen, and call what came before it good. */
	if (text.size / 4 * 3 + 3 > writer->capacity - writer->size ||
	    (text.size && memchr(text.data, '-', text.size)))
		return false;
	EVP_ENCODE_CTX *context = EVP_ENCODE_CTX_new();
	if (!context)
		return false;
	EVP_DecodeInit(context);
	uint8_t *out = writer->data + writer->size;
	int size = 0, last_size = 0;
	bool good = EVP_DecodeUpdate(context, out, &size, text.data, text.size) >= 0 &&
		EVP_DecodeFinal(context, out + size, &last_size) > 0;
	EVP_ENCODE_CTX_free(context);
	return good && mws_write_space(writer, size + last_size);
}

bool mws_base64_decode_block(const char *text, const char *label, struct mws_writer *writer)
{
	char begin[64];
	snprintf(begin, sizeof(begin), "-----BEGIN %s-----", label);
	const char *body = strstr(text, begin);
	if (!body)
		return false;
	body += strlen(begin);
	return mws_base64_decode((struct mws_bytes){ (const uint8_t *)body, strcspn(body, "-") },
				 writer);
}
