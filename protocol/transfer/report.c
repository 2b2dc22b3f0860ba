#include "protocol/transfer/report.h"

#include "protocol/util/utf8.h"
#include <stdio.h>

struct mws_phrase mws_size_format(uint64_t bytes)
{
	struct mws_phrase phrase;
	const char *prefix = "kMGTPE";
	double amount = (double)bytes / 1000;
	for (; amount >= 999.95; prefix++)
		amount /= 1000;
	if (bytes < 1000)
		snprintf(phrase.text, sizeof(phrase.text), "%d byte%s", (int)bytes,
			 bytes == 1 ? "" : "s");
	else
		snprintf(phrase.text, sizeof(phrase.text), "%.1f %cB", amount, *prefix);
	return phrase;
}

struct mws_phrase mws_parcel_describe(const struct mws_msg_courier_news *news)
{
	struct mws_phrase phrase;
	char name[256];
	mws_utf8_sanitize(name, sizeof(name), news->name.data, news->name.size);
	if (news->count > 1)
		snprintf(phrase.text, sizeof(phrase.text), "\"%s\" and %u more", name,
			 news->count - 1);
	else
		snprintf(phrase.text, sizeof(phrase.text), "\"%s\"", name);
	return phrase;
}

int mws_parcel_get_percent(const struct mws_msg_courier_news *news)
{
	if (!news->size)
		return 0;
	return (int)(100.0 * (double)MWS_MIN(news->moved, news->size) / (double)news->size);
}

struct mws_phrase mws_parcel_describe_progress(const struct mws_msg_courier_news *news)
{
	struct mws_phrase phrase;
	snprintf(phrase.text, sizeof(phrase.text), "%d %% of %.32s", mws_parcel_get_percent(news),
		 mws_size_format(news->size).text);
	return phrase;
}
