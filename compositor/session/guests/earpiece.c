#include "compositor/session/guests/earpiece.h"

#include "compositor/session/hook.h"

/* Past this the link has stalled, and sound would only reach the guest stale. */
#define MAX_BACKLOG (256 << 10)

static void ask(struct earpiece *earpiece, bool playing)
{
	if (earpiece->may_ask && earpiece->asked != playing)
		peer_send(earpiece->terminal,
			  &(struct mws_msg){ .type = MWS_AUDIO_DEMAND,
					     .audio_demand.playing = playing });
	earpiece->asked = playing;
}

static void close_stream(struct earpiece *earpiece)
{
	if (earpiece->open)
		peer_send(earpiece->terminal,
			  &(struct mws_msg){ .type = MWS_AUDIO_PLAYBACK_CLOSE,
					     .audio_playback_close = { earpiece->stream_id } });
	earpiece->open = earpiece->accepted = false;
}

static void open_stream(struct earpiece *earpiece, struct mws_msg_audio_playback_open format)
{
	close_stream(earpiece);
	/* The guest may never have had the one before. */
	format.replaces = 0;
	earpiece->stream_id = format.stream_id;
	earpiece->open = true;
	peer_send(earpiece->terminal,
		  &(struct mws_msg){ .type = MWS_AUDIO_PLAYBACK_OPEN,
				     .audio_playback_open = format });
}

static void handle_play(struct wl_listener *listener, void *data)
{
	struct earpiece *earpiece = wl_container_of(listener, earpiece, play);
	const struct sound_playback *playback = data;
	uint32_t id = playback->msg->audio_playback_close.stream_id; /* both start with it */
	if (playback->msg->type == MWS_AUDIO_PLAYBACK_CLOSE) {
		if (id < earpiece->stream_id)
			return;
		close_stream(earpiece);
		ask(earpiece, false);
		return;
	}
	ask(earpiece, true);
	if (id > earpiece->stream_id && earpiece->has_speaker)
		open_stream(earpiece, *playback->format);
	else if (id == earpiece->stream_id && earpiece->accepted &&
		 mws_channel_backlog(peer_get_channel(earpiece->terminal)) < MAX_BACKLOG)
		peer_send(earpiece->terminal, playback->msg);
}

bool earpiece_handle(struct earpiece *earpiece, const struct mws_msg *msg, struct mws_fault *fault)
{
	if (!earpiece->terminal)
		return mws_refuse(fault, MWS_ERROR_POLICY, "sound is not shared");
	if (msg->type == MWS_AUDIO_DEVICES) {
		earpiece->has_speaker = msg->audio_devices.speaker_mask;
	} else if (msg->type != MWS_AUDIO_REPORT && earpiece->open &&
		   msg->audio_playback_accept.stream_id == earpiece->stream_id) {
		/* Both answers start with their stream. */
		earpiece->open = earpiece->accepted = msg->type == MWS_AUDIO_PLAYBACK_ACCEPT;
	}
	return true;
}

void earpiece_start(struct earpiece *earpiece, struct sound *sound, struct peer *terminal,
		    uint32_t capabilities)
{
	if (!sound)
		return;
	earpiece->terminal = terminal;
	earpiece->may_ask = capabilities & MWS_CAP_SOUND;
	earpiece->has_speaker = !earpiece->may_ask;
	hook(sound_get_playback(sound), &earpiece->play, handle_play);
}

void earpiece_finish(struct earpiece *earpiece)
{
	if (earpiece->terminal)
		unhook(&earpiece->play);
}
