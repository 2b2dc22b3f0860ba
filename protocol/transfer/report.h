/* A parcel's news, in words for its user. */
#pragma once

#include "protocol/wire/message.h"

struct mws_phrase {
	char text[320];
};

/* "512 bytes", "1.5 GB" */
struct mws_phrase mws_size_format(uint64_t bytes);
/* The first name, in quotes and safe to show, and how many more there are. */
struct mws_phrase mws_parcel_describe(const struct mws_msg_courier_news *news);
/* "25 % of 1.5 GB" */
struct mws_phrase mws_parcel_describe_progress(const struct mws_msg_courier_news *news);
int mws_parcel_get_percent(const struct mws_msg_courier_news *news);
