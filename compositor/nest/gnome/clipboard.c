#include "compositor/nest/gnome/clipboard.h"

#include "protocol/util/subprocess.h"
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void append_type(void *data, const char *type)
{
	sd_bus_message_append(data, "s", type);
}

static void own(struct board *board, enum MwsSelection selection, const struct mws_types *types)
{
	struct clipboard *clipboard = wl_container_of(board, clipboard, board);
	const struct remote *remote = clipboard->remote;
	if (selection != MWS_SELECTION_CLIPBOARD || (!types && !clipboard->owns))
		return;
	clipboard->owns = types;
	if (!types) {
		remote_tell(remote, "SetSelection", "a{sv}", 0);
		return;
	}
	MWS_CLEANUP_MESSAGE sd_bus_message *call = NULL;
	sd_bus_message_new_method_call(remote->bus, &call, REMOTE_DESKTOP, remote->session,
				       REMOTE_SESSION, "SetSelection");
	sd_bus_message_open_container(call, 'a', "{sv}");
	sd_bus_message_open_container(call, 'e', "sv");
	sd_bus_message_append(call, "s", "mime-types");
	sd_bus_message_open_container(call, 'v', "as");
	sd_bus_message_open_container(call, 'a', "s");
	mws_types_each(mws_types_get(types), append_type, call);
	for (int i = 0; i < 4; i++)
		sd_bus_message_close_container(call);
	sd_bus_send(NULL, call, NULL);
}

/* Mutter gives its own end of a pipe, which lasts as long as reply, and which must block for cat.
 */
static int read_pipe(sd_bus_message *reply)
{
	int fd = -1;
	if (sd_bus_message_read(reply, "h", &fd) > 0)
		fcntl(fd, F_SETFL, 0);
	return fd;
}

/* A paste that waits for Mutter's pipe. */
struct paste {
	struct clipboard *clipboard;
	int fd; /* where it goes, from GNOME */
	uint32_t serial; /* of the request, into GNOME */
	char type[UINT8_MAX + 1];
};

static void paste_destroy(void *data)
{
	struct paste *paste = data;
	if (paste->fd >= 0)
		close(paste->fd);
	free(paste);
}

static void ask_for_pipe(struct paste wanted, sd_bus_message_handler_t handler)
{
	const struct remote *remote = wanted.clipboard->remote;
	struct paste *paste = malloc(sizeof(*paste));
	if (!paste)
		return;
	*paste = wanted;
	paste->fd = wanted.fd < 0 ? -1 : fcntl(wanted.fd, F_DUPFD_CLOEXEC, 0);
	sd_bus_slot *call = NULL;
	if (wanted.fd < 0)
		sd_bus_call_method_async(remote->bus, &call, REMOTE_DESKTOP, remote->session,
					 REMOTE_SESSION, "SelectionWrite", handler, paste, "u",
					 paste->serial);
	else
		sd_bus_call_method_async(remote->bus, &call, REMOTE_DESKTOP, remote->session,
					 REMOTE_SESSION, "SelectionRead", handler, paste, "s",
					 paste->type);
	if (sd_bus_slot_set_destroy_callback(call, paste_destroy) < 0)
		paste_destroy(paste);
	sd_bus_slot_set_floating(call, true);
	sd_bus_slot_unref(call);
}

static int handle_source_pipe(sd_bus_message *reply, void *data, sd_bus_error *failure)
{
	const struct paste *paste = data;
	struct mws_error error;
	fcntl(paste->fd, F_SETFL, 0);
	process_spawn(&(struct process_spec){ .program = "cat",
					      .argv = (char *[]){ "cat", NULL },
					      .fds = { read_pipe(reply), paste->fd, -1, -1 } },
		      &error);
	return 0;
}

static void fetch(struct board *board, enum MwsSelection selection, const char *type, int fd)
{
	struct clipboard *clipboard = wl_container_of(board, clipboard, board);
	struct paste paste = { .clipboard = clipboard, .fd = fd };
	snprintf(paste.type, sizeof(paste.type), "%s", type);
	ask_for_pipe(paste, handle_source_pipe);
}

static int handle_target_pipe(sd_bus_message *reply, void *data, sd_bus_error *error)
{
	const struct paste *paste = data;
	int fd = read_pipe(reply);
	if (fd >= 0)
		board_paste(&paste->clipboard->board, MWS_SELECTION_CLIPBOARD, paste->type, fd);
	remote_tell(paste->clipboard->remote, "SelectionWriteDone", "ub", paste->serial, fd >= 0);
	return 0;
}

static int handle_transfer(sd_bus_message *signal, void *data, sd_bus_error *error)
{
	struct paste paste = { .clipboard = data, .fd = -1 };
	const char *type;
	if (sd_bus_message_read(signal, "su", &type, &paste.serial) <= 0)
		return 0;
	snprintf(paste.type, sizeof(paste.type), "%s", type);
	ask_for_pipe(paste, handle_target_pipe);
	return 0;
}

struct owner {
	int is_us;
	struct mws_types types;
};

static void read_owner(void *data, const char *key, sd_bus_message *value)
{
	struct owner *owner = data;
	if (strcmp(key, "session-is-owner") == 0)
		sd_bus_message_read(value, "b", &owner->is_us);
	if (strcmp(key, "mime-types") != 0)
		return;
	/* Mutter wraps the list in a structure, though it documents none. */
	bool is_wrapped = sd_bus_message_enter_container(value, 'r', "as") > 0;
	if (sd_bus_message_enter_container(value, 'a', "s") > 0) {
		for (const char *type; sd_bus_message_read(value, "s", &type) > 0;)
			mws_types_add(&owner->types, type);
		sd_bus_message_exit_container(value);
	}
	if (is_wrapped)
		sd_bus_message_exit_container(value);
}

static int handle_owner(sd_bus_message *signal, void *data, sd_bus_error *error)
{
	struct clipboard *clipboard = data;
	struct owner owner = { 0 };
	mws_dbus_read_dict(signal, read_owner, &owner);
	clipboard->owns = owner.is_us;
	board_note_offer(&clipboard->board, MWS_SELECTION_CLIPBOARD,
			 owner.is_us || !owner.types.names_size ? NULL : &owner.types);
	return 0;
}

void clipboard_connect(struct clipboard *clipboard)
{
	static const struct board_impl impl = { own, fetch };
	remote_tell(clipboard->remote, "EnableClipboard", "a{sv}", 0);
	board_connect(&clipboard->board, &impl);
}

bool clipboard_init(struct clipboard *clipboard, const struct remote *remote, struct board *outer)
{
	*clipboard = (struct clipboard){ .board.twin = outer, .remote = remote };
	outer->twin = &clipboard->board;
	return sd_bus_match_signal(remote->bus, NULL, NULL, NULL, REMOTE_SESSION,
				   "SelectionOwnerChanged", handle_owner, clipboard) >= 0 &&
		sd_bus_match_signal(remote->bus, NULL, NULL, NULL, REMOTE_SESSION,
				    "SelectionTransfer", handle_transfer, clipboard) >= 0;
}
