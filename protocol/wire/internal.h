/* Opcodes that pass between the workstation's own processes, and never cross the network. */
#pragma once

#include <mws_protocol.h>

#define MWS_BUDGET_SLACK 1024
/* Among the capabilities in MWS_ATTACH: the session may accept capture streams. */
#define MWS_GRANT_MICROPHONE (1U << 31)
#define MWS_GREETER_MAX_COMMAND 4096

enum mws_proof {
	MWS_PROOF_KEY,
	MWS_PROOF_PASSWORD,
	MWS_PROOF_GIVEN, /* mwsd has seen to it */
};

enum mws_root_login {
	MWS_ROOT_LOGIN_NO,
	MWS_ROOT_LOGIN_NO_PASSWORD,
	MWS_ROOT_LOGIN_YES,
};

/* What the administrator allows of guests. */
enum mws_guest_policy {
	MWS_GUESTS_NO,
	MWS_GUESTS_VIEW,
	MWS_GUESTS_YES,
};

#define MWS_MAX_INVITATION_S (7 * 24 * 3600)

enum mws_check_verdict {
	MWS_CHECK_DENIED,
	MWS_CHECK_UNKNOWN_DEVICE,
	MWS_CHECK_KEY_WOULD_NOT,
	MWS_CHECK_KEY_WOULD_DO,
	MWS_CHECK_ACCEPTED,
};

enum mws_parcel_stage {
	MWS_PARCEL_IDLE,
	MWS_PARCEL_ASKING, /* the user has yet to agree */
	MWS_PARCEL_MOVING,
	MWS_PARCEL_OVER,
};

enum mws_ruling {
	MWS_RULING_MOVE,
	MWS_RULING_PEEK, /* a program may see the names, but nothing moves */
	MWS_RULING_CANCEL,
	MWS_RULING_REFUSE,
};

enum mws_internal_opcode {
	/* mwsd and the listener */
	MWS_LISTEN = MWS_OPCODE_PRIVATE_FIRST,
	MWS_LISTENING,
	MWS_LINK_STARTED,
	MWS_LISTEN_STREAM,

	/* mwsc and mwsc-gamepads */
	MWS_GAMEPADS_WANTED = 908,

	/* mwsd and mws-dane */
	MWS_DANE_QUERY = 910,
	MWS_DANE_ANSWER,

	/* mwsd and a link */
	MWS_LINK_SIGN = 920,
	MWS_LINK_SIGNATURE,
	MWS_LINK_SECURED,
	MWS_LINK_ATTACH,

	/* mwsd and mws-auth */
	MWS_CHECK_BEGIN = 935,
	MWS_CHECK_USER,
	MWS_CHECK_VERDICT,

	/* a link and a session */
	MWS_BUDGET = 940,

	/* mws-files, and a session or mwsc */
	MWS_COURIER_ATTACH = 945,
	MWS_COURIER_PACK,
	MWS_COURIER_UNPACK,
	MWS_COURIER_SEND,
	MWS_COURIER_NEWS,
	MWS_COURIER_VERDICT,

	/* a session and mws-desk */
	MWS_DESK_TERMINAL = 955,
	MWS_DESK_STATUS,

	/* mwsd, a monitor and its session */
	MWS_ATTACH = 960,
	MWS_ATTACHMENT_GONE,
	MWS_ATTACHMENT_RELEASE,
	MWS_SUMMARY,
	MWS_RUN,

	/* a session, and those who come about its guests */
	MWS_GUEST_KNOCK = 970,
	MWS_SHARE_CALL,
	MWS_SHARE_WINDOW,
	MWS_SHARE_GUEST,
	MWS_SHARE_LISTED,
	MWS_SHARE_INVITE,
	MWS_SHARE_INVITATION,

	/* mwsd and mwsdm */
	MWS_GREETER_HELLO = 980,
	MWS_GREETER_BEGIN,
	MWS_GREETER_PROMPT,
	MWS_GREETER_DENIED,
	MWS_GREETER_SESSION,
	MWS_GREETER_ACCEPTED,
	MWS_GREETER_CHOICE,

	/* a session and mws-audio */
	MWS_SOUND_ATTACH = 990,
	MWS_SOUND_LINK,

	/* a session and mws-render */
	MWS_RENDER_DONE = 995,
};
