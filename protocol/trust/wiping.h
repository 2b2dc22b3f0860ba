/*
 * OpenSSL frees some copies of a key as they are: in its PEM and base64 decoders, and in lists of
 * parameters. In a program that calls this, it wipes all that it frees.
 */
#pragma once

#include <stdbool.h>

/* False if some library used OpenSSL before the program began. */
bool mws_openssl_wipes(void);
