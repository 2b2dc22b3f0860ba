#include "protocol/transport/streams.h"

#include "protocol/transport/packet.h"
#include "protocol/transport/replay.h"
#include <assert.h>
#include <mws_protocol.h>
#include <stdlib.h>

static_assert(MWS_DATA_HEADER_SIZE + MWS_STREAMS_NUMBER_SIZE + MWS_MAX_VIDEO_MESSAGE_SIZE +
			      MWS_SEAL_TAG_SIZE ==
		      MWS_PACKET_MAX_CHUNKS_SIZE,
	      "the largest video message fills one packet");

struct series {
	struct mws_seal *seal;
	uint64_t next_number;
};

struct mws_streams {
	struct mws_tls *tls;
	bool is_client;
	struct series sending[MWS_STREAM_COUNT], receiving[MWS_STREAM_COUNT];
	struct mws_replay video_seen;
};

/* Who sends on which stream: the exporter's context, and each message's authenticated header. */
struct name {
	uint8_t bytes[3];
};

struct mws_streams *mws_streams_create(struct mws_tls *tls, bool is_client)
{
	struct mws_streams *streams = calloc(1, sizeof(*streams));
	if (streams) {
		streams->tls = tls;
		streams->is_client = is_client;
	}
	return streams;
}

void mws_streams_destroy(struct mws_streams *streams)
{
	if (!streams)
		return;
	for (size_t i = 0; i < MWS_STREAM_COUNT; i++) {
		mws_seal_destroy(streams->sending[i].seal);
		mws_seal_destroy(streams->receiving[i].seal);
	}
	free(streams);
}

static struct mws_bytes write_name(struct name *name, bool from_client, uint16_t stream)
{
	struct mws_writer writer = { .data = name->bytes, .capacity = sizeof(name->bytes) };
	mws_write_uint(&writer, 1, !from_client);
	mws_write_uint(&writer, 2, stream);
	return mws_written(&writer);
}

static bool ensure_seal(struct mws_streams *streams, struct series *series, struct mws_bytes name)
{
	struct mws_secret secret;
	if (!series->seal && mws_tls_export(streams->tls, "EXPORTER-mws-message", name, &secret))
		series->seal = mws_seal_create(&secret);
	return series->seal;
}

bool mws_streams_seal(struct mws_streams *streams, uint16_t stream, uint8_t **data, size_t *size)
{
	struct series *series = &streams->sending[stream];
	struct name storage;
	struct mws_bytes name = write_name(&storage, streams->is_client, stream);
	uint64_t number = series->next_number++;
	if (!ensure_seal(streams, series, name) ||
	    !mws_seal_close(series->seal, number, name, *data, *size))
		return false;
	*size += MWS_SEAL_TAG_SIZE;
	if (stream == MWS_STREAM_VIDEO) {
		*data -= MWS_STREAMS_NUMBER_SIZE;
		*size += MWS_STREAMS_NUMBER_SIZE;
		struct mws_writer writer = { .data = *data, .capacity = MWS_STREAMS_NUMBER_SIZE };
		mws_write_uint(&writer, MWS_STREAMS_NUMBER_SIZE, (uint32_t)number);
	}
	return true;
}

enum mws_opening mws_streams_open(struct mws_streams *streams, uint16_t stream, uint8_t **data,
				  size_t *size)
{
	struct series *series = &streams->receiving[stream];
	struct mws_reader reader = { .rest = { *data, *size } };
	uint64_t number = series->next_number++;
	if (stream == MWS_STREAM_VIDEO)
		number = mws_number_expand(mws_read_uint(&reader, MWS_STREAMS_NUMBER_SIZE),
					   streams->video_seen.end);
	if (reader.failed || reader.rest.size < MWS_SEAL_TAG_SIZE)
		return MWS_OPENING_BROKEN;
	if (stream == MWS_STREAM_VIDEO && !mws_replay_is_fresh(&streams->video_seen, number))
		return MWS_OPENING_STALE;

	*data += *size - reader.rest.size;
	*size = reader.rest.size - MWS_SEAL_TAG_SIZE;
	struct name storage;
	struct mws_bytes name = write_name(&storage, !streams->is_client, stream);
	if (!ensure_seal(streams, series, name) ||
	    !mws_seal_open(series->seal, number, name, *data, *size))
		return MWS_OPENING_BROKEN;
	if (stream == MWS_STREAM_VIDEO)
		mws_replay_add(&streams->video_seen, number);
	return MWS_OPENED;
}

void mws_streams_skip(struct mws_streams *streams, uint16_t stream)
{
	streams->receiving[stream].next_number++;
}
