#include "protocol/transport/receipt.h"

#include "protocol/util/macros.h"
#include <string.h>

enum {
	DELAY_UNIT_US = 16,
	/* A steady flow earns a receipt this often, or for this many packets. */
	REPORT_INTERVAL_US = 2 * MWS_MS,
	REPORT_PACKETS = 32,
	/* A receipt reaches back at least so far, which makes up for those that were lost. */
	MIN_REACH = 64,
};

void mws_receipt_write(const struct mws_receipt *receipt, struct mws_writer *writer)
{
	size_t start = writer->size;
	mws_write_uint(writer, 4, (uint32_t)receipt->ranges[0].last);
	mws_write_uint(writer, 4, receipt->arrived_us);
	mws_write_uint(writer, 2, MWS_CLAMP(receipt->delay_us / DELAY_UNIT_US, 0, UINT16_MAX));
	mws_write_varint(writer, receipt->ranges[0].last - receipt->earliest);
	mws_write_varint(writer, receipt->earliest_lead_us);
	mws_write_uint(writer, 1, receipt->range_count);
	for (size_t i = 0; i < receipt->range_count; i++) {
		const struct mws_range *range = &receipt->ranges[i];
		if (i)
			mws_write_varint(writer, range[-1].first - range->last - 1);
		mws_write_varint(writer, range->last - range->first + 1);
	}
	while ((writer->size - start) % 4 && !writer->failed)
		mws_write_uint(writer, 1, 0);
}

bool mws_receipt_read(struct mws_receipt *receipt, struct mws_reader *reader, uint64_t next_number)
{
	size_t start_size = reader->rest.size;
	uint64_t end = mws_number_expand(mws_read_uint(reader, 4), next_number) + 1;
	receipt->arrived_us = mws_read_uint(reader, 4);
	receipt->delay_us = mws_read_uint(reader, 2) * DELAY_UNIT_US;
	receipt->earliest = end - 1 - mws_read_varint(reader);
	receipt->earliest_lead_us = mws_read_varint(reader);
	receipt->range_count = mws_read_uint(reader, 1);
	if (!receipt->range_count || receipt->range_count > MWS_RECEIPT_MAX_RANGES)
		return false;
	for (size_t i = 0; i < receipt->range_count; i++) {
		uint64_t missing = i ? mws_read_varint(reader) : 0;
		uint64_t arrived = mws_read_varint(reader);
		if (!arrived || missing + arrived > end)
			return false;
		end -= missing + arrived;
		receipt->ranges[i] = (struct mws_range){ end, end + arrived - 1 };
	}
	mws_read_bytes(reader, (reader->rest.size - start_size) % 4);
	return !reader->failed;
}

bool mws_receipt_covers(const struct mws_receipt *receipt, uint64_t number)
{
	for (size_t i = 0; i < receipt->range_count; i++)
		if (number >= receipt->ranges[i].first)
			return number <= receipt->ranges[i].last;
	return false;
}

void mws_arrivals_add(struct mws_arrivals *arrivals, uint64_t number, bool wants_receipt,
		      int64_t arrived_us)
{
	bool in_turn = number == arrivals->seen.end;
	mws_replay_add(&arrivals->seen, number);
	if (!wants_receipt)
		return;
	if (number >= arrivals->highest) {
		arrivals->highest = number;
		arrivals->highest_arrived_us = arrived_us;
	}
	if (!arrivals->unreported || number < arrivals->lowest_news[0]) {
		arrivals->lowest_news[0] = number;
		arrivals->lowest_news_arrived_us = arrived_us;
	}
	if (!arrivals->unreported++)
		arrivals->due_us = arrived_us + MWS_RECEIPT_MAX_DELAY_US;
	if (arrivals->unreported >= REPORT_PACKETS)
		arrivals->due_us = arrived_us;
	else if (arrivals->unreported > 1 || !in_turn)
		arrivals->due_us =
			MWS_MIN(arrivals->due_us, arrivals->reported_us + REPORT_INTERVAL_US);
}

void mws_arrivals_repeat(struct mws_arrivals *arrivals, int64_t now_us)
{
	if (!arrivals->reported_us)
		return;
	arrivals->unreported++;
	arrivals->due_us = now_us;
}

int64_t mws_arrivals_get_deadline_us(const struct mws_arrivals *arrivals)
{
	return arrivals->unreported ? arrivals->due_us : MWS_NEVER;
}

void mws_arrivals_report(const struct mws_arrivals *arrivals, int64_t now_us,
			 struct mws_receipt *receipt)
{
	uint64_t lowest = arrivals->highest - MWS_MIN(arrivals->highest, MIN_REACH);
	for (size_t i = 0; i < MWS_LENGTH(arrivals->lowest_news); i++)
		lowest = MWS_MIN(lowest, arrivals->lowest_news[i]);
	if (arrivals->highest - lowest > MWS_REPLAY_WINDOW)
		lowest = arrivals->highest - MWS_REPLAY_WINDOW;

	receipt->arrived_us = arrivals->highest_arrived_us;
	receipt->delay_us = now_us - arrivals->highest_arrived_us;
	int64_t lead_us = arrivals->highest_arrived_us - arrivals->lowest_news_arrived_us;
	receipt->earliest = lead_us < 0 ? arrivals->highest : arrivals->lowest_news[0];
	receipt->earliest_lead_us = MWS_MAX(lead_us, 0);
	receipt->range_count = 1;
	struct mws_range *range = receipt->ranges;
	*range = (struct mws_range){ arrivals->highest, arrivals->highest };
	for (uint64_t number = arrivals->highest; number-- > lowest;) {
		if (!mws_replay_has(&arrivals->seen, number))
			continue;
		if (number + 1 < range->first) {
			if (receipt->range_count == MWS_RECEIPT_MAX_RANGES)
				break;
			range = &receipt->ranges[receipt->range_count++];
			range->last = number;
		}
		range->first = number;
	}
}

void mws_arrivals_mark_reported(struct mws_arrivals *arrivals, int64_t now_us)
{
	memmove(arrivals->lowest_news + 1, arrivals->lowest_news,
		sizeof(arrivals->lowest_news) - sizeof(arrivals->lowest_news[0]));
	arrivals->unreported = 0;
	arrivals->reported_us = now_us;
}
