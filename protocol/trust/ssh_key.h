/* Ed25519, ECDSA and RSA keys and signatures, between SSH's wire forms and OpenSSL. */
#pragma once

#include "protocol/wire/buffer.h"
#include <openssl/types.h>

/* Both hold RSA at its largest, 16384 bits. */
#define MWS_SSH_MAX_KEY_SIZE 2560
#define MWS_SSH_MAX_SIGNATURE_SIZE 2560
#define MWS_SSH_MIN_RSA_BITS 2048
/* The width of a string's length. */
#define MWS_SSH_STRING 4

/* What a security key ("sk-") says of its user when it signs. */
#define MWS_SSH_FLAG_TOUCHED 0x01
#define MWS_SSH_FLAG_VERIFIED 0x04

/* "ssh-ed25519" and its like. */
struct mws_bytes mws_ssh_key_get_type(struct mws_bytes public_key);
/* Whether it is well formed, strong enough, and of a kind that we can verify. */
bool mws_ssh_key_is_usable(struct mws_bytes public_key);
bool mws_ssh_key_verify(struct mws_bytes public_key, struct mws_bytes data,
			struct mws_bytes signature);
bool mws_ssh_key_is_security_key(struct mws_bytes public_key);
/* Of a verified signature. Other kinds of key need no touch, and count as touched. */
uint8_t mws_ssh_signature_get_flags(struct mws_bytes signature);

/* Reads a key as OpenSSH's private key files hold it. Null on failure. */
EVP_PKEY *mws_ssh_key_read_private(struct mws_reader *reader);
bool mws_ssh_key_write_public(const EVP_PKEY *key, struct mws_writer *public_key);
bool mws_ssh_key_sign(EVP_PKEY *key, struct mws_bytes data, struct mws_writer *signature);
