#include "protocol/sharing/invitation.h"

#include "protocol/trust/base64.h"
#include "protocol/util/utf8.h"
#include <ctype.h>
#include <openssl/evp.h>
#include <stdio.h>
#include <string.h>

#define PREFIX "mws1_"
#define FINGERPRINT_PREFIX "SHA256:"

enum {
	PREFIX_LENGTH = sizeof(PREFIX) - 1,
	DIGEST_SIZE = 32,
	SIZE = MWS_PASS_SIZE + 2 + DIGEST_SIZE,
	LENGTH = PREFIX_LENGTH + SIZE / 3 * 4,
};

_Static_assert(SIZE % 3 == 0 && LENGTH + 1 == sizeof(struct mws_invitation_text),
	       "an invitation's base64 needs no padding, and fits");

static void write_pass(const struct mws_pass *pass, struct mws_writer *writer)
{
	mws_write_uint(writer, 4, pass->uid);
	mws_write_uint(writer, 4, pass->session_id);
	mws_write_bytes(writer, (struct mws_bytes){ pass->secret, sizeof(pass->secret) });
}

static void read_pass(struct mws_pass *pass, struct mws_reader *reader)
{
	pass->uid = mws_read_uint(reader, 4);
	pass->session_id = mws_read_uint(reader, 4);
	for (size_t i = 0; i < sizeof(pass->secret); i++)
		pass->secret[i] = mws_read_uint(reader, 1);
}

/* Between base64 and its form for URLs, either way. */
static void swap_alphabets(char *text)
{
	static const char from[] = "+/-_", to[] = "-_+/";
	while ((text = strpbrk(text, from))) {
		*text = to[strchr(from, *text) - from];
		text++;
	}
}

bool mws_invitation_format(const struct mws_invitation *invitation,
			   struct mws_invitation_text *text)
{
	uint8_t space[2 * SIZE];
	struct mws_writer writer = { .data = space, .capacity = sizeof(space) };
	write_pass(&invitation->pass, &writer);
	mws_write_uint(&writer, 2, invitation->port);
	char digest[sizeof(invitation->host.text)];
	snprintf(digest, sizeof(digest), "%s=", invitation->host.text + strlen(FINGERPRINT_PREFIX));
	if (!mws_base64_decode(mws_text(digest), &writer) || writer.size != SIZE)
		return false;
	*text = (struct mws_invitation_text){ PREFIX };
	EVP_EncodeBlock((uint8_t *)text->text + PREFIX_LENGTH, space, SIZE);
	swap_alphabets(text->text + PREFIX_LENGTH);
	return true;
}

bool mws_invitation_parse(struct mws_invitation *invitation, const char *text,
			  struct mws_error *error)
{
	char word[LENGTH + 1] = "";
	size_t length = 0;
	for (; *text; text++)
		if (!isspace((unsigned char)*text) && length++ < LENGTH)
			word[length - 1] = *text;
	if (strncasecmp(word, PREFIX, PREFIX_LENGTH) != 0)
		return mws_fail(
			error,
			"that is no invitation: mwsctl share prints one that starts " PREFIX);
	if (length != LENGTH)
		return mws_fail(error,
				"the invitation has %zu characters, not %d; copy it again, whole",
				length, LENGTH);
	swap_alphabets(word + PREFIX_LENGTH);
	uint8_t space[2 * SIZE];
	struct mws_writer bytes = { .data = space, .capacity = sizeof(space) };
	if (!mws_base64_decode(mws_text(word + PREFIX_LENGTH), &bytes) || bytes.size != SIZE)
		return mws_fail(error, "the invitation is damaged; copy it again");

	struct mws_reader reader = { .rest = mws_written(&bytes) };
	read_pass(&invitation->pass, &reader);
	invitation->port = mws_read_uint(&reader, 2);
	char fingerprint[2 * sizeof(invitation->host.text)] = FINGERPRINT_PREFIX;
	EVP_EncodeBlock((uint8_t *)fingerprint + strlen(FINGERPRINT_PREFIX), reader.rest.data,
			DIGEST_SIZE);
	return mws_fingerprint_parse(&invitation->host, fingerprint) ||
		mws_fail(error, "the invitation names no host key");
}

void mws_guest_credential_write(const struct mws_pass *pass, const char *name,
				struct mws_writer *writer)
{
	char cut[MWS_MAX_GUEST_NAME + 1];
	mws_utf8_sanitize(cut, sizeof(cut), name, strlen(name));
	write_pass(pass, writer);
	mws_write_string(writer, 1, mws_text(cut));
}

bool mws_guest_credential_parse(struct mws_bytes credential, struct mws_pass *pass,
				char name[MWS_MAX_GUEST_NAME + 1])
{
	struct mws_reader reader = { .rest = credential };
	read_pass(pass, &reader);
	struct mws_bytes claimed = mws_read_string(&reader, 1);
	return !reader.failed && claimed.size <= MWS_MAX_GUEST_NAME &&
		mws_utf8_sanitize(name, MWS_MAX_GUEST_NAME + 1, claimed.data, claimed.size);
}
