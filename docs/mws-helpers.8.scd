mws-helpers(8)

# NAME

mws-helpers, mws-announce, mws-apps, mws-audio, mws-auth, mws-dane, mws-desk,
mws-doctor, mws-exec, mws-files, mws-launch, mws-link, mws-monitor, mws-nest,
mws-open, mws-render, mws-session, mws-slurm, mws-tray - the programs that mwsd
starts

# DESCRIPTION

These are in _/usr/libexec/mws_, or the like under another prefix. They are not
run by hand; this page is for whoever meets one in *ps*(1) or in the log. Under
a user's own *mwsd*(8), all of them run as that user.

# FOR EACH CONNECTION

These end with *mwsd*.

*mws-link*
	One holds the port, and forks another for each connection, which speaks
	SCTP and TLS. They run as _mws_, and can open no file. If one is killed,
	its terminal connects again.

*mws-auth*
	Checks one login, as root: the user's lists of keys and devices, and PAM.

*mws-announce*
	Announces the workstation through Avahi, as _mws_, under *Announce yes*. There
	is one for all connections.

*mws-dane*
	Asks DNS about one device, as _mws_, under *Devices dane*.

# FOR EACH SESSION

These outlive *mwsd*. All but the first run as the session's user.

*mws-monitor*
	Holds the PAM session, keeps the session's record and its timers, makes its
	gamepads, and ends its processes. SIGTERM ends the session.

*mws-session*
	The Wayland compositor and the encoder. If it dies, so does the session.

*mws-exec*
	Runs one command through the login shell, and adopts its orphans.

*mws-audio*
	Runs the session's PipeWire, and is its speaker and microphone.

*mws-render*
	Checks and runs one window's Vulkan lists, for programs such as *mlogo*(1).

*mws-desk*
	Serves notifications, the tray and the portal's settings on the session's
	D-Bus.

*mws-tray*
	Shows tray icons in a window, for a terminal whose desktop has no tray.

*mws-open*
	Opens a link at the terminal if that allows it, and else in the session.

*mws-nest*
	Gives a whole desktop its bus, keymap and clipboard.

*mws-apps*
	Lists the user's desktop entries, with their icons, for *mwsc --apps*.

*mws-launch*
	Looks a desktop entry up for *mwsc --app*, and becomes the *mws-exec* of
	its command.

*mws-files*
	Reads and writes the files that move between a session and its terminal.

# FOR A COMMAND

*mws-doctor*
	Is *mwsctl doctor*.

*mws-slurm*
	For *mwsc --slurm*: speaks to Slurm on the login node, and is the job on
	the compute node.

# SEE ALSO

*mwsctl*(1), *mwsd*(8), *mwsdm*(8)
