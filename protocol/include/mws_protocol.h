/*
 * The Mercurius Window System protocol: the opcodes, constants and structures of
 * draft-ross-mercurius-02, and the extensions that docs/protocol.md specifies.
 *
 * Structures show the order of fields. On the wire they are big-endian and unpadded.
 */
#ifndef MWS_PROTOCOL_H
#define MWS_PROTOCOL_H

#include <stdint.h>

#define MWS_MAGIC_VALUE 0x4D575331u /* "MWS1" */
#define MWS_PROTOCOL_VERSION 1
#define MWS_DEFAULT_PORT 49152
#define MWS_ALPN "mws"

struct MwsHeader {
	uint32_t magic;
	uint16_t type;
	uint16_t reserved; /* zero */
	uint32_t length; /* of the payload that follows */
};

#define MWS_HEADER_SIZE 12
/* Whole messages, header included. One on the video stream fits a single packet. */
#define MWS_MAX_MESSAGE_SIZE 16384
#define MWS_MAX_VIDEO_MESSAGE_SIZE 1160
/* The lowest cap that MWS_RATE_LIMIT can set, in bytes a second. */
#define MWS_MIN_RATE_LIMIT 16000

enum MwsOpcode {
	MWS_NULL = 0, /* never valid */

	MWS_QUERY = 1,
	MWS_AUTH_CHALLENGE = 2,
	MWS_AUTH_RESPONSE = 3,
	MWS_SURFACE_CAPS = 4,
	MWS_AUDIO_CAPS = 5,
	MWS_SESSION_INFO = 6,

	MWS_SESSION_RESUME_OFFER = 100,
	MWS_SESSION_RESUME_REQUEST = 101,
	MWS_SESSION_RESUME_COMPLETE = 102,
	MWS_SESSION_DETACH = 103,
	MWS_EXEC_REQUEST = 110,
	MWS_EXEC_RESULT = 111,

	MWS_CREATE_WINDOW = 200,
	MWS_WINDOW_CREATED = 201,
	MWS_DESTROY_WINDOW = 202,
	MWS_WINDOW_DESTROYED = 203,
	MWS_MAP_WINDOW = 204,
	MWS_UNMAP_WINDOW = 205,
	MWS_CONFIGURE_WINDOW = 206,
	MWS_FOCUS_WINDOW = 207,
	MWS_SWAPCHAIN_REVOKED = 208,

	MWS_VK_SUBMIT = 300,
	MWS_VK_SYNC = 301,
	MWS_VK_DESTROY = 302,

	MWS_INPUT_EVENT = 400,
	MWS_INPUT_ACK = 401,

	MWS_AV1_FRAME = 500,
	MWS_PLACEHOLDER_FRAME = 501,

	MWS_AUDIO_PLAYBACK_OPEN = 600,
	MWS_AUDIO_PLAYBACK_ACCEPT = 601,
	MWS_AUDIO_PLAYBACK_REJECT = 602,
	MWS_AUDIO_PLAYBACK_DATA = 603,
	MWS_AUDIO_PLAYBACK_CLOSE = 604,
	MWS_AUDIO_CAPTURE_OPEN = 620,
	MWS_AUDIO_CAPTURE_ACCEPT = 621,
	MWS_AUDIO_CAPTURE_REJECT = 622,
	MWS_AUDIO_CAPTURE_DATA = 623,
	MWS_AUDIO_CAPTURE_CLOSE = 624,

	MWS_ERROR = 700,

	/* Extensions to the handshake */
	MWS_AUTH_NONCE = 50,
	MWS_AUTH_KEY_QUERY = 51,
	MWS_AUTH_KEY_ANSWER = 52,
	MWS_AUTH_PROMPT = 53,
	MWS_AUTH_REPLY = 54,

	/* The greeter */
	MWS_GREETER_USER = 90,

	/* Extensions to session management */
	MWS_SESSION_END = 150,
	MWS_SESSION_ENDED = 151,
	MWS_SESSION_KEEP = 152,
	MWS_ATTACHMENT = 153,
	MWS_RATE_LIMIT = 160,
	MWS_GUEST_STATE = 170,
	MWS_GUEST_DECIDE = 171,

	/* Extensions to windows */
	MWS_OUTPUT = 250,
	MWS_WINDOW_STATE = 251,
	MWS_WINDOW_CLOSE = 252,
	MWS_WINDOW_REQUEST = 253,
	MWS_POPUP_PLACE = 254,
	MWS_CURSOR = 255,
	MWS_WINDOW_ICON = 256,
	MWS_DESCRIBE_WINDOW = 290,
	MWS_WINDOW_FRAME = 291,

	/* Extensions to rendering */
	MWS_DRAW = 350,
	MWS_DRAW_SHAPE = 351,
	MWS_DRAW_END = 352,
	MWS_DRAW_MARK = 353,
	MWS_DRAW_ACK = 354,

	/* Extensions to input */
	MWS_KEYMAP = 450,
	MWS_KEY_REPEAT = 451,
	MWS_MODIFIERS = 452,
	MWS_SELECTION = 453,
	MWS_SEAT_REQUEST = 460,
	MWS_SEAT_GRANTED = 461,
	MWS_SEAT_RELEASE = 462,

	/* Devices beyond keys and a mouse, and input methods */
	MWS_DEVICES = 470,
	MWS_GESTURE = 471,
	MWS_PEN_TOOL = 472,
	MWS_PEN = 473,
	MWS_TEXT_FIELD = 474,
	MWS_TEXT_EDIT = 475,
	MWS_RELATIVE_MOTION = 476,
	MWS_POINTER_LOCK = 477,
	MWS_GAMEPAD = 478,
	MWS_RUMBLE = 479,
	/* Extensions to input, towards a program */
	MWS_KEY_MEANING = 490,

	/* Extensions to video */
	MWS_VIDEO_OPEN = 550,
	MWS_VIDEO_CLOSE = 551,
	MWS_AV1_ACK = 552,
	MWS_VIDEO_QUALITY = 553,

	/* Extensions to sound */
	MWS_AUDIO_DEMAND = 650,
	MWS_AUDIO_DEVICES = 651,
	MWS_AUDIO_REPORT = 652,

	/* A command's standard input, output and error */
	MWS_EXEC_DATA = 800,
	MWS_EXEC_CREDIT = 801,
	MWS_EXEC_ATTACH = 802,
	MWS_EXEC_ATTACHED = 803,
	MWS_EXEC_DONE = 804,

	/* What is pasted or dragged */
	MWS_TRANSFER_REQUEST = 810,
	MWS_TRANSFER_DATA = 811,
	MWS_TRANSFER_CREDIT = 812,
	MWS_DRAG_START = 813,
	MWS_DRAG_OFFER = 814,
	MWS_DRAG_EVENT = 815,
	MWS_DRAG_STATUS = 816,

	/* The desktop around a program */
	MWS_DESK_STATE = 860,
	MWS_NOTIFY = 861,
	MWS_NOTIFY_CLOSE = 862,
	MWS_NOTIFY_EVENT = 863,
	MWS_TRAY_ICON = 864,
	MWS_TRAY_MENU = 865,
	MWS_TRAY_REMOVE = 866,
	MWS_TRAY_EVENT = 867,
	MWS_OPEN_LINK = 868,

	/* Files */
	MWS_FILES_OFFER = 870,
	MWS_FILES_REQUEST = 871,
	MWS_FILES_DATA = 872,
	MWS_FILES_ACK = 873,
	MWS_FILES_END = 874,

	/* The workstation's programs */
	MWS_APPS_REQUEST = 880,
	MWS_APP_ENTRY = 881,
	MWS_APP_ICON = 882,
	MWS_APPS_END = 883,
	MWS_APP_START = 884,
};

/* The ranges that never hold a standard opcode. */
#define MWS_OPCODE_PRIVATE_FIRST 900
#define MWS_OPCODE_PRIVATE_LAST 999

enum MwsStream {
	MWS_STREAM_CONTROL = 0,
	MWS_STREAM_RENDER = 1,
	MWS_STREAM_INPUT = 2,
	MWS_STREAM_VIDEO = 3, /* unordered, partially reliable */
	MWS_STREAM_AUDIO = 4,
	MWS_STREAM_BULK_FIRST = 16,
	MWS_STREAM_WINDOW_FIRST = 32, /* one for each top-level window and its popups */
	MWS_STREAM_COUNT = 288,
};

/* Errors. The message's type is always MWS_ERROR; these are its error_code. */

enum MwsErrorCode {
	MWS_ERROR_PROTOCOL = 701,
	MWS_ERROR_SESSION = 702,
	MWS_ERROR_TRANSPORT = 703,
	MWS_ERROR_POLICY = 704,
	MWS_ERROR_RESOURCE = 705,
};

struct MwsError {
	uint32_t error_code;
	uint32_t offending_type;
	uint32_t window_id; /* 0 if none applies */
	uint32_t fatal;
	char description[]; /* UTF-8, to the end of the payload */
};

/* Login */

#define MWS_MAX_KEY_QUERIES 32
#define MWS_MAX_MECHANISM_NAME 64
#define MWS_MECHANISM_PAM "PAM"
#define MWS_MECHANISM_SSHKEY "SSHKEY"
#define MWS_MECHANISM_FIDO2 "FIDO2"
#define MWS_MECHANISM_WEBAUTHN "WEBAUTHN"
#define MWS_MECHANISM_KERBEROS "KERBEROS"
#define MWS_MECHANISM_OAUTH2 "OAUTH2"
#define MWS_MECHANISM_PEERCRED "PEERCRED"
#define MWS_MECHANISM_TICKET "TICKET"
#define MWS_MECHANISM_GREETER "GREETER"
#define MWS_MECHANISM_GUEST "GUEST"
#define MWS_MECHANISM_PRIVATE_PREFIX "X-"

#define MWS_MAX_PROMPT_SIZE 512
#define MWS_MAX_ANSWER_SIZE 1024 /* a password's limit too */

enum MwsPromptStyle {
	MWS_PROMPT_SECRET,
	MWS_PROMPT_VISIBLE,
	MWS_PROMPT_NOTICE, /* takes no answer */
};

enum MwsRole {
	MWS_ROLE_TERMINAL = 0,
	MWS_ROLE_PROGRAM = 1,
};

/* What an end can receive, in MWS_QUERY and MWS_SURFACE_CAPS. */
enum MwsCapability {
	MWS_CAP_WINDOWS = 1 << 0, /* the window, drawing and input extensions */
	MWS_CAP_AV1 = 1 << 1,
	MWS_CAP_STDIO = 1 << 2,
	MWS_CAP_QUIET_INPUT = 1 << 3, /* the terminal does without MWS_INPUT_ACK */
	MWS_CAP_SEATS = 1 << 4,
	MWS_CAP_SHARING = 1 << 5, /* MWS_GUEST_DECIDE */
	MWS_CAP_GUEST = 1 << 6, /* from a terminal: it comes with an invitation, as no user */
	MWS_CAP_GREETER = 1 << 7, /* from a terminal: it has no command, and wants the greeter */
	MWS_CAP_CLIPBOARD_IN = 1 << 8, /* from the terminal to the session */
	MWS_CAP_CLIPBOARD_OUT = 1 << 9,
	MWS_CAP_FILES_IN = 1 << 10, /* from the terminal to the session */
	MWS_CAP_FILES_OUT = 1 << 11,
	MWS_CAP_GAMEPADS = 1 << 12,
	MWS_CAP_DESK = 1 << 20, /* appearance, notifications and tray icons */
	MWS_CAP_LINKS = 1 << 21,
	MWS_CAP_APPS = 1 << 22,
	MWS_CAP_SOUND = 1 << 24,
};

/* Sessions */

#define MWS_RESUME_TOKEN_SIZE 16
/* The most sessions that one login is offered. */
#define MWS_MAX_OFFERED 128

enum MwsSessionState {
	MWS_SESSION_ACTIVE = 0,
	MWS_SESSION_GRACE = 1,
	MWS_SESSION_DETACHED = 2,
};

enum MwsDetachReason {
	MWS_DETACH_ASKED = 0, /* the session is detached */
	MWS_DETACH_LEAVING = 1, /* the terminal is exiting: the grace period starts */
	MWS_DETACH_TAKEN_OVER = 2, /* another terminal has resumed the session */
};

/* Guests, which docs/protocol.md specifies */

/* In a session, at once: guests, waiting ones included; and invitations that are still good. */
#define MWS_MAX_GUESTS 16
#define MWS_MAX_INVITATIONS 32
#define MWS_MAX_SHARED_WINDOWS 32 /* named in one invitation */
#define MWS_MAX_GUEST_NAME 64
#define MWS_INVITATION_SECRET_SIZE 18

enum MwsGuestState {
	MWS_GUEST_WAITING = 0,
	MWS_GUEST_VIEWING = 1,
	MWS_GUEST_CONTROLLING = 2,
	/* Each of these is the session's last word. */
	MWS_GUEST_REMOVED = 3,
	MWS_GUEST_UNANSWERED = 4,
	MWS_GUEST_OWNER_LEFT = 5,
	MWS_GUEST_WINDOWS_CLOSED = 6,
	MWS_GUEST_NO_ROOM = 7,
	MWS_GUEST_LEFT = 8,
};

enum MwsDecision {
	MWS_DECIDE_ADMIT = 0, /* on the invitation's terms */
	MWS_DECIDE_VIEW = 1,
	MWS_DECIDE_CONTROL = 2,
	MWS_DECIDE_REMOVE = 3,
	MWS_DECIDE_REFUSE = 4, /* removes a guest who is still waiting */
	MWS_DECIDE_RECLAIM = 5, /* makes a viewer of a guest who has control */
};

/* Commands */

/* The command that a session was started for. */
#define MWS_EXEC_MAIN_ID 1
/* Ids from here up are the server's own. */
#define MWS_EXEC_SERVER_ID_FIRST 0x80000000u

enum MwsExecStatus {
	MWS_EXEC_STARTED = 0,
	MWS_EXEC_EXITED = 1, /* value is the exit status */
	MWS_EXEC_KILLED = 2, /* value is the signal */
	MWS_EXEC_FAILED = 3,
};

/* The bytes that each of a command's three pipes may carry before its first MWS_EXEC_CREDIT. */
#define MWS_EXEC_INITIAL_CREDIT (4u << 20)

enum MwsEncoding {
	MWS_ENCODING_AUTO = 0,
	MWS_ENCODING_LOSSLESS = 1,
	MWS_ENCODING_AV1 = 2,
};

/* Windows */

#define MWS_MAX_OUTPUTS 16
#define MWS_MAX_WINDOWS 1024
#define MWS_MAX_WINDOW_SIDE 16384
#define MWS_MAX_WINDOW_PIXELS (1 << 26)
/* The pixels of all of a session's windows together. */
#define MWS_MAX_SESSION_PIXELS (1 << 29)
#define MWS_MAX_POPUP_DEPTH 32
#define MWS_MAX_CURSOR_SIDE 512
#define MWS_MAX_TITLE 1024
#define MWS_MAX_ICON_SIDE 48
#define MWS_MAX_KEYMAP_SIZE (1 << 20)
/* Scales are in 120ths. */
#define MWS_SCALE_ONE 120

enum MwsWindowKind {
	MWS_WINDOW_TOPLEVEL = 0,
	MWS_WINDOW_POPUP = 1,
	MWS_WINDOW_CURSOR = 2,
};

enum MwsWindowState {
	MWS_STATE_MAXIMIZED = 1 << 0,
	MWS_STATE_FULLSCREEN = 1 << 1,
	MWS_STATE_RESIZING = 1 << 2,
	MWS_STATE_ACTIVATED = 1 << 3,
	MWS_STATE_TILED_LEFT = 1 << 4,
	MWS_STATE_TILED_RIGHT = 1 << 5,
	MWS_STATE_TILED_TOP = 1 << 6,
	MWS_STATE_TILED_BOTTOM = 1 << 7,
	MWS_STATE_HIDDEN = 1 << 8,
	MWS_STATE_DECORATED = 1 << 9, /* the terminal draws the frame */
	/* Only from the server: */
	MWS_STATE_KEEPS_AWAKE = 1 << 10,
	MWS_STATE_TAKES_SHORTCUTS = 1 << 11,
	MWS_STATE_HUNG = 1 << 12,
	MWS_STATE_MODAL = 1 << 13,
	MWS_STATE_FRAMELESS = 1 << 14, /* the program cannot draw a frame of its own */
	MWS_STATE_UNMAPPED = 1 << 20, /* not to be shown, for now */
};

enum MwsWindowAction {
	MWS_ACTION_MAXIMIZE = 0,
	MWS_ACTION_UNMAXIMIZE = 1,
	MWS_ACTION_FULLSCREEN = 2,
	MWS_ACTION_UNFULLSCREEN = 3,
	MWS_ACTION_MINIMIZE = 4,
	MWS_ACTION_MOVE = 5,
	MWS_ACTION_RESIZE = 6,
	MWS_ACTION_MENU = 7,
	MWS_ACTION_ACTIVATE = 8,
};

/* Pictures, which docs/pictures.md specifies */

/* What the end of an MWS_DRAW is. */
enum MwsDrawPart {
	MWS_DRAW_LAST = 0, /* of an update: show all that was painted */
	MWS_DRAW_FRAGMENT = 1, /* the batch goes on in the next MWS_DRAW */
	MWS_DRAW_HOLD = 2, /* the update goes on: show nothing yet */
	MWS_DRAW_SHOW = 3, /* the update goes on, but slowly: show all that was painted */
	MWS_DRAW_ASIDE = 4, /* a small update amid a large one: show this batch alone */
};

#define MWS_DEFAULT_QUALITY 5
#define MWS_MAX_QUALITY 10
#define MWS_MAX_VIDEOS 16
/* The pixels of all of a session's videos together. */
#define MWS_MAX_VIDEO_PIXELS (1 << 25)
#define MWS_MAX_VIDEO_FRAME_SIZE (1 << 22)
/* The data in every MWS_AV1_FRAME but a frame's last. */
#define MWS_VIDEO_FRAGMENT_SIZE (MWS_MAX_VIDEO_MESSAGE_SIZE - MWS_HEADER_SIZE - 15)

/* Input. Kinds below 64 have XI2's event numbers. */

enum MwsInputKind {
	MWS_INPUT_KEY_PRESS = 2,
	MWS_INPUT_KEY_RELEASE = 3,
	MWS_INPUT_BUTTON_PRESS = 4,
	MWS_INPUT_BUTTON_RELEASE = 5,
	MWS_INPUT_MOUSE_MOVE = 6,
	MWS_INPUT_ENTER = 7,
	MWS_INPUT_LEAVE = 8,
	MWS_INPUT_FOCUS_IN = 9,
	MWS_INPUT_FOCUS_OUT = 10,
	MWS_INPUT_TOUCH_DOWN = 18,
	MWS_INPUT_TOUCH_MOVE = 19,
	MWS_INPUT_TOUCH_UP = 20,
	MWS_INPUT_MOUSE_DRAG = 64,
	MWS_INPUT_SCROLL = 65,
	MWS_INPUT_KEY_HELD = 66,
	MWS_INPUT_TOUCH_FRAME = 67,
	MWS_INPUT_TOUCH_CANCEL = 68,
	MWS_INPUT_METHOD_IN = 69,
	MWS_INPUT_METHOD_OUT = 70,
	MWS_INPUT_LOCKED = 71,
	MWS_INPUT_UNLOCKED = 72,
};

/* The code of a scroll event: its source, plus flags. */
enum MwsScroll {
	MWS_SCROLL_WHEEL = 0,
	MWS_SCROLL_FINGER = 1,
	MWS_SCROLL_CONTINUOUS = 2,
	MWS_SCROLL_WHEEL_TILT = 3,
	MWS_SCROLL_SOURCE_MASK = 3,
	MWS_SCROLL_STOP_X = 1 << 2,
	MWS_SCROLL_STOP_Y = 1 << 3,
	MWS_SCROLL_INVERTED = 1 << 4,
};

/* A terminal repeats MWS_INPUT_KEY_HELD this often while a key is down. */
#define MWS_KEY_HELD_INTERVAL_MS 50

#define MWS_MAX_SEATS 8 /* in a session, guests' included */
#define MWS_MAX_FINGERS 32
#define MWS_MAX_PEN_TOOLS 16
#define MWS_MAX_GAMEPADS 4
/* What the workstation calls each. */
#define MWS_GAMEPAD_NAME "Mercurius gamepad"
/* Each text of an input method, in bytes. Wayland carries no more. */
#define MWS_MAX_TEXT_SIZE 4000

/* What a terminal has besides keys and a mouse. */
enum MwsDevice {
	MWS_DEVICE_TOUCH = 1 << 0,
	MWS_DEVICE_TABLET = 1 << 1,
};

enum MwsCursorDevice {
	MWS_CURSOR_POINTER = 0,
	MWS_CURSOR_PEN = 1,
};

enum MwsGesture {
	MWS_GESTURE_SWIPE = 0,
	MWS_GESTURE_PINCH = 1,
	MWS_GESTURE_HOLD = 2,
};

enum MwsGestureStep {
	MWS_GESTURE_BEGIN = 0,
	MWS_GESTURE_UPDATE = 1,
	MWS_GESTURE_END = 2,
	MWS_GESTURE_CANCEL = 3,
};

/* A tool's type is its evdev code, from BTN_TOOL_PEN to BTN_TOOL_LENS. It measures these. */
enum MwsPenAxis {
	MWS_PEN_TILT = 1 << 0,
	MWS_PEN_PRESSURE = 1 << 1,
	MWS_PEN_DISTANCE = 1 << 2,
	MWS_PEN_ROTATION = 1 << 3,
	MWS_PEN_SLIDER = 1 << 4,
	MWS_PEN_WHEEL = 1 << 5,
};

/* The evdev codes of a tool's buttons, from bit 0 up. The first is its tip. */
#define MWS_PEN_BUTTONS 0x14a, 0x14b, 0x14c, 0x149, 0x110, 0x111, 0x112, 0x113, 0x114

/* What a text field tells of itself. */
enum MwsTextFeature {
	MWS_TEXT_SURROUNDING = 1 << 0,
	MWS_TEXT_CONTENT_TYPE = 1 << 1,
	MWS_TEXT_CARET = 1 << 2,
};

enum MwsPointerLock {
	MWS_POINTER_FREE = 0,
	MWS_POINTER_LOCKED = 1,
	MWS_POINTER_CONFINED = 2,
};

/* The modifiers of MWS_KEY_MEANING. */
enum MwsModifier {
	MWS_MOD_SHIFT = 1 << 0,
	MWS_MOD_CAPS_LOCK = 1 << 1,
	MWS_MOD_CTRL = 1 << 2,
	MWS_MOD_ALT = 1 << 3,
	MWS_MOD_NUM_LOCK = 1 << 4,
	MWS_MOD_LOGO = 1 << 6,
};

/* The clipboard */

enum MwsSelection {
	MWS_SELECTION_CLIPBOARD = 0,
	MWS_SELECTION_PRIMARY = 1,
};

#define MWS_SELECTION_COUNT 2
/* The list of an offer's media types, as sent. */
#define MWS_MAX_TYPES_SIZE 8192
/* Each way, at once. One more ends the oldest. */
#define MWS_MAX_TRANSFERS 32
#define MWS_MAX_TRANSFER_SIZE (1 << 30)
/* The bytes that a transfer may carry before its first MWS_TRANSFER_CREDIT. */
#define MWS_TRANSFER_CREDIT_SIZE (1u << 20)

/* Asked for in place of text/uri-list, it gives the manifest of a parcel. */
#define MWS_MANIFEST_TYPE "application/x-mws-manifest"
/* The files and folders at the top of a parcel, and the levels below. */
#define MWS_MAX_PARCEL_ITEMS 16384
#define MWS_MAX_PARCEL_DEPTH 64
/* The bytes of a parcel that may be sent beyond its last MWS_FILES_ACK. */
#define MWS_PARCEL_WINDOW (4u << 20)
#define MWS_PARCEL_PART_SIZE 16000

enum MwsFilesOutcome {
	MWS_FILES_DONE = 0,
	MWS_FILES_CANCELLED = 1,
	MWS_FILES_REFUSED = 2,
	MWS_FILES_NO_SPACE = 3,
	MWS_FILES_FAILED = 4,
};

#define MWS_MAX_APPS 2000
#define MWS_MAX_APP_ID 128
#define MWS_APP_ICON_SIDE 128
/* All the icons of one list, compressed. */
#define MWS_MAX_APP_ICONS_SIZE (16 << 20)

/* Drags are offers from this id up: the server's are odd, and the terminal's even. */
#define MWS_DRAG_FIRST_ID 0x80000000u

enum MwsDragAction {
	MWS_DRAG_COPY = 1 << 0,
	MWS_DRAG_MOVE_DATA = 1 << 1,
	MWS_DRAG_ACTIONS = MWS_DRAG_COPY | MWS_DRAG_MOVE_DATA,
};

enum MwsDragKind {
	MWS_DRAG_TAKE = 0, /* the terminal's desktop carries the server's drag from now on */
	MWS_DRAG_MOVE = 1,
	MWS_DRAG_LEAVE = 2,
	MWS_DRAG_DROP = 3,
};

enum MwsDragStatus {
	MWS_DRAG_HOVERING = 0,
	MWS_DRAG_DROPPED = 1,
	MWS_DRAG_FINISHED = 2,
	MWS_DRAG_CANCELLED = 3,
};

/* The desktop around a program */

#define MWS_MAX_NOTIFICATIONS 32 /* open at once. One more closes the oldest */
#define MWS_MAX_NOTIFY_SUMMARY 512
#define MWS_MAX_NOTIFY_BODY 4096
#define MWS_MAX_NOTIFY_BUTTONS 8
#define MWS_MAX_TRAY_ICONS 16
#define MWS_MAX_MENU_SIZE 16000
#define MWS_MAX_MENU_DEPTH 8
#define MWS_MAX_LINK_SIZE 4096

enum MwsColourScheme {
	MWS_SCHEME_NONE = 0,
	MWS_SCHEME_DARK = 1,
	MWS_SCHEME_LIGHT = 2,
};

enum MwsNotifyEvent {
	MWS_NOTIFY_EXPIRED = 1,
	MWS_NOTIFY_DISMISSED = 2,
	MWS_NOTIFY_WITHDRAWN = 3,
	MWS_NOTIFY_LOST = 4,
	/* Those above close the notification. */
	MWS_NOTIFY_CLICKED = 5,
	MWS_NOTIFY_BUTTON = 6,
};

enum MwsTrayStatus {
	MWS_TRAY_PASSIVE = 0,
	MWS_TRAY_ACTIVE = 1,
	MWS_TRAY_ATTENTION = 2,
};

enum MwsTrayEvent {
	MWS_TRAY_CLICK = 0,
	MWS_TRAY_MIDDLE_CLICK = 1,
	MWS_TRAY_RIGHT_CLICK = 2,
	MWS_TRAY_SCROLL_X = 3,
	MWS_TRAY_SCROLL_Y = 4,
	MWS_TRAY_MENU_OPEN = 5,
	MWS_TRAY_MENU_CHOOSE = 6,
};

enum MwsMenuFlag {
	MWS_MENU_SEPARATOR = 1 << 0,
	MWS_MENU_DISABLED = 1 << 1,
	MWS_MENU_SUBMENU = 1 << 2,
	MWS_MENU_CHECKBOX = 1 << 3,
	MWS_MENU_RADIO = 1 << 4,
	MWS_MENU_CHECKED = 1 << 5,
};

/* Sound, which docs/sound.md specifies */

enum MwsSampleFormat {
	MWS_SAMPLE_S16 = 0,
	MWS_SAMPLE_S24 = 1,
	MWS_SAMPLE_F32 = 2,
	MWS_SAMPLE_OPUS = 3, /* an extension; always at 48 kHz */
};

enum MwsSampleRate {
	MWS_RATE_44100 = 1 << 0,
	MWS_RATE_48000 = 1 << 1,
	MWS_RATE_96000 = 1 << 2,
};

/* The bits of a channel mask, as in WAVE files. A frame's samples come in this order. */
enum MwsChannel {
	MWS_CHANNEL_FRONT_LEFT = 1 << 0,
	MWS_CHANNEL_FRONT_RIGHT = 1 << 1,
	MWS_CHANNEL_FRONT_CENTER = 1 << 2, /* alone, it is mono */
	MWS_CHANNEL_LOW_FREQUENCY = 1 << 3,
	MWS_CHANNEL_BACK_LEFT = 1 << 4,
	MWS_CHANNEL_BACK_RIGHT = 1 << 5,
	MWS_CHANNEL_FRONT_LEFT_OF_CENTER = 1 << 6,
	MWS_CHANNEL_FRONT_RIGHT_OF_CENTER = 1 << 7,
	MWS_CHANNEL_BACK_CENTER = 1 << 8,
	MWS_CHANNEL_SIDE_LEFT = 1 << 9,
	MWS_CHANNEL_SIDE_RIGHT = 1 << 10,
};

#define MWS_MAX_CHANNELS 8
/* Each way, at once. A stream and its replacement count as one. */
#define MWS_MAX_AUDIO_STREAMS 8
/* The range of a receiver's margin against late data. */
#define MWS_MIN_AUDIO_MARGIN_MS 2
#define MWS_MAX_AUDIO_MARGIN_MS 1000

struct MwsAudioOpenPlayback {
	uint32_t stream_id;
	uint32_t sample_rate;
	uint32_t channel_mask;
	uint8_t format;
	uint32_t replaces; /* the stream whose sound this one carries on, or 0 */
};

struct MwsAudioPlaybackAccept {
	uint32_t stream_id;
};

struct MwsAudioPlaybackReject {
	uint32_t stream_id;
	uint8_t reason_len;
	char reason[];
};

/* Followed by PCM frames. */
struct MwsAudioPlaybackData {
	uint32_t stream_id;
	uint64_t timestamp; /* in frames */
};

struct MwsAudioPlaybackClose {
	uint32_t stream_id;
};

struct MwsAudioOpenCapture {
	uint32_t stream_id;
	uint32_t sample_rate;
	uint32_t channel_mask;
	uint8_t format;
	uint32_t replaces; /* the stream whose sound this one carries on, or 0 */
};

struct MwsAudioCaptureAccept {
	uint32_t stream_id;
};

struct MwsAudioCaptureReject {
	uint32_t stream_id;
	uint8_t reason_len;
	char reason[];
};

/* Followed by PCM frames. */
struct MwsAudioCaptureData {
	uint32_t stream_id;
	uint64_t timestamp; /* in frames */
};

struct MwsAudioCaptureClose {
	uint32_t stream_id;
};

/* The lists of MWS_VK_SUBMIT, which docs/rendering.md specifies */

enum MwsOperation {
	MWS_OP_BUFFER = 1,
	MWS_OP_TEXTURE = 2,
	MWS_OP_PIPELINE = 3,
	MWS_OP_WRITE_BUFFER = 4,
	MWS_OP_WRITE_TEXTURE = 5,
	MWS_OP_BEGIN = 6,
	MWS_OP_CLEAR = 7,
	MWS_OP_SCISSOR = 8,
	MWS_OP_BIND = 9,
	MWS_OP_PUSH = 10,
	MWS_OP_DRAW = 11,
	MWS_OP_PRESENT = 12,
	MWS_OP_INDICES = 13,
};

enum MwsTextureFlag {
	MWS_TEXTURE_NEAREST = 1 << 0, /* else filtered linearly */
	MWS_TEXTURE_REPEAT = 1 << 1, /* else clamped to its edge */
};

enum MwsTopology {
	MWS_TRIANGLES = 0,
	MWS_TRIANGLE_STRIP = 1,
	MWS_LINES = 2,
};

enum MwsBlend {
	MWS_BLEND_NONE = 0,
	MWS_BLEND_OVER = 1, /* of premultiplied colours */
	MWS_BLEND_ADD = 2,
};

enum MwsPipelineFlag {
	MWS_PIPELINE_DEPTH = 1 << 0, /* nearer fragments hide farther ones */
	MWS_PIPELINE_CULL = 1 << 1, /* triangles that run clockwise on screen are left out */
	MWS_PIPELINE_INSTANCED = 1 << 2, /* the vertex buffer has an element for each instance */
};

/* For each list, */
#define MWS_MAX_LIST_SIZE (1 << 25)
#define MWS_MAX_LIST_OPERATIONS 65536
#define MWS_MAX_LIST_VERTICES (1 << 26)
#define MWS_MAX_LIST_SECONDS 5
/* for each object, */
#define MWS_MAX_TEXTURE_SIDE 4096
#define MWS_MAX_SHADER_SIZE (1 << 20)
#define MWS_MAX_ATTRIBUTES 8
#define MWS_MAX_PUSH_SIZE 128
/* and for a whole session. */
#define MWS_MAX_RENDERERS 16
#define MWS_MAX_RENDER_MEMORY (1 << 30)
#define MWS_MAX_RENDER_OBJECTS 4096
#define MWS_MAX_QUEUED_SIZE (1 << 27)

/* Vulkan surfaces are in <mws_vulkan.h>. */

#endif
