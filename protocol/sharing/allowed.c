#include "protocol/sharing/allowed.h"

#include <mws_protocol.h>

bool mws_guest_is_input(uint16_t type)
{
	return type == MWS_INPUT_EVENT || type == MWS_KEYMAP || type == MWS_KEY_REPEAT ||
		type == MWS_MODIFIERS || type == MWS_DEVICES;
}

bool mws_guest_may_send(uint16_t type)
{
	switch (type) {
	case MWS_ERROR:
	case MWS_SESSION_DETACH:
	case MWS_OUTPUT:
	case MWS_WINDOW_STATE:
	case MWS_WINDOW_CLOSE:
	case MWS_DRAW_ACK:
	case MWS_AV1_ACK:
	case MWS_VIDEO_QUALITY:
	case MWS_AUDIO_DEVICES:
	case MWS_AUDIO_PLAYBACK_ACCEPT:
	case MWS_AUDIO_PLAYBACK_REJECT:
	case MWS_AUDIO_REPORT:
		return true;
	default:
		return mws_guest_is_input(type);
	}
}

bool mws_guest_may_receive(uint16_t type)
{
	switch (type) {
	case MWS_ERROR:
	case MWS_GUEST_STATE:
	case MWS_WINDOW_CREATED:
	case MWS_WINDOW_DESTROYED:
	case MWS_CONFIGURE_WINDOW:
	case MWS_WINDOW_ICON:
	case MWS_POPUP_PLACE:
	case MWS_CURSOR:
	case MWS_INPUT_ACK:
	case MWS_DRAW:
	case MWS_DRAW_SHAPE:
	case MWS_DRAW_END:
	case MWS_DRAW_MARK:
	case MWS_VIDEO_OPEN:
	case MWS_VIDEO_CLOSE:
	case MWS_AV1_FRAME:
	case MWS_AUDIO_DEMAND:
	case MWS_AUDIO_PLAYBACK_OPEN:
	case MWS_AUDIO_PLAYBACK_DATA:
	case MWS_AUDIO_PLAYBACK_CLOSE:
		return true;
	default:
		return false;
	}
}
