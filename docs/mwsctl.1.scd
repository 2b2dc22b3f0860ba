mwsctl(1)

# NAME

mwsctl - list and control the Mercurius sessions of this machine

# SYNOPSIS

*mwsctl* [*--json*] *list*++
*mwsctl* [*--json*] *status*|*detach*|*end* [_id_]++
*mwsctl* [*--json*] *run* [*--wait*] [_id_] _command_ ...++
*mwsctl* [*--json*] *send* _file_ ...++
*mwsctl* [*--json*] *share* [*--window* _window_ ...|*--all*] [_options_]++
*mwsctl* [*--json*] *windows*|*guests*++
*mwsctl* [*--json*] *admit* [*--view*|*--control*] [_guest_]++
*mwsctl* [*--json*] *unshare* [_guest_]++
*mwsctl* [*--json*] *doctor*

# DESCRIPTION

A user sees their own sessions, whether the system's *mwsd*(8) or their own made
them. Root sees all of the system's. *mwsd* need not be running.

Without an _id_, *mwsctl* means the session that it runs in, or else the only
one.

*list*
	One line for each session, newest first. A state is active, grace or
	detached.

*status*
	Also shows since when the session has had its state and when it will end,
	its programs, its last terminal and its monitor's process. Outside a
	session and without an _id_, it shows every session.

*detach*
	Lets the terminal go, and keeps the session for *DetachedTime*.

*end*
	Ends the session's programs, without asking them to save, and returns
	when nothing is left.

*run*
	Starts _command_ in the session, through its user's shell, with no input
	or output. One word is a command line; several are quoted one by one. The
	session lasts while it runs.

*send*
	Delivers files and folders to the download folder of the session's
	terminal, once its user has agreed, and returns when they have arrived.
	It goes on after a lost link, and Ctrl+C cancels it. Links and special
	files inside a folder are left out. In JSON it gives id, count and bytes.

*doctor*
	Checks this workstation, and changes nothing: settings, helpers, keys and
	their modes, PAM, the port, the firewall, SCTP, the GPU, Vulkan and its
	layer, the encoder, PipeWire, Xwayland and D-Bus. Each line has a grade
	(ok, note, warning or failure), a topic, and what to do. Only a failure
	makes the status 1. Root checks the system's *mwsd*; a user checks their
	own, or if only the system's runs, their access to that. In JSON it is an
	array of objects with topic, grade and text.

# GUESTS

If *Guests* in *mwsd.conf*(5) allows it, others can watch your windows or work in
them, with *mwsc --join*. These verbs take another session as *--session* _id_.

*Control of a shell is control of your account*, and so is control of any program
that can start one or write a file.

*share*
	Prints an invitation, which works once. Unless told otherwise it is to
	watch the window that you last used, with its menus. In JSON it gives
	invitation, shows, control and expires.

	*--window* _window_: the one with this id, title or program, or with this
	in its title. Up to 32 may be given.

	*--all*: every window, and those that open later.

	*--dialogs*: their dialogs too.

	*--control*: the guest may type and point, with a seat of their own.

	*--sound*: the guest hears all that the session plays.

	*--expires* _time_: as 90 or 1h30m, up to 7 days. Default: 15m.

*windows*
	Lists the windows, with a star at the one that you last used. In JSON
	each has id, active, program and title.

*guests*
	Lists the guests, who are waiting, watching or controlling. In JSON each
	has id, state, name, address, device, shows, and the invitation's control
	and sound. The name is the guest's own choice.

*admit*
	Lets _guest_ in, or the one who has waited longest, on the invitation's
	terms. *--view* and *--control* override those, and also change what a
	guest who is in may do. In JSON it lists the guests, as *unshare* does.

*unshare*
	Refuses or removes _guest_. Without one, removes all, and withdraws every
	invitation.

*mwsc*(1) has keys for the last two.

# OPTIONS

*--json*
	Prints JSON. *list* gives an array of objects with id, user, state,
	command, programs, windows and started. *status* adds since, ends (null
	while active), terminal, device, keep and monitor, and gives one object if
	it shows one named session. *detach* and *end* give id and state; *run*
	gives id, pid and status (null while it runs). Times are in RFC 3339.

*--wait*
	Makes *run* wait for the command. Otherwise it waits 0.2 seconds, to
	report one that fails at once.

*--help*, *--version*
	Print the usage or the version.

# ENVIRONMENT

*MWS_SESSION*
	Set in every session, to its id.

*XDG_STATE_HOME*
	Takes the place of _~/.local/state_. It must be what it was for the
	user's *mwsd*.

# FILES

_/var/lib/mws/sessions_, _~/.local/state/mws/sessions-MACHINE_
	A record and a socket for each running session.

# EXIT STATUS

0, or 1 on any failure. For *run*, that of the command if it has exited.

# SEE ALSO

*mwsc*(1), *mwsd*(8)
