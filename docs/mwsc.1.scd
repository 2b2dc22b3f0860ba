mwsc(1)

# NAME

mwsc - run a graphical program on another machine, and show its windows here

# SYNOPSIS

*mwsc* [_options_] [_user_@]_host_ [_command_ ...]++
*mwsc* [_options_] *-h* [_user_@]_host_ [[*-c*] _command_ ...]++
*mwsc* [_options_] *-l* [[*-c*] _command_ ...]++
*mwsc* [_options_] *--list*|*--resume*[=_id_]|*--end*=_id_ [_user_@]_host_++
*mwsc* [_options_] *--apps*|*--app*=_id_ [_user_@]_host_++
*mwsc* [_options_] *--install-apps*|*--remove-apps* [_user_@]_host_ [_name_ ...]++
*mwsc* [_options_] *--join* _invitation_ [_name_@]_host_++
*mwsc* [_options_] *--enroll* [_user_@]_host_++
*mwsc* [_options_] *--doctor* [*--json*] [_user_@]_host_++
*mwsc* *--portal* [_options_] [_host_]++
*mwsc* *--console* [_options_] [_command_ ...]++
*mwsc* *--fingerprint*

# DESCRIPTION

*mwsc* logs in to *mwsd*(8) on _host_, starts a session there, and runs
_command_ in it. Each of the command's windows is a window on the local desktop:
Wayland, or else X11. Without a desktop the command still runs, and its windows
are not shown.

With no command it shows the host's greeter, *mwsdm*(8): log in there, and resume
a session or start one. If a _user_ is named, that user's keys are tried first.

The command runs through the user's login shell, in the home folder, with its
standard input, output and error joined to those of *mwsc*. It has no terminal.
One word is a command line for the shell; several words are quoted one by one.
The line must be UTF-8, of at most 16000 bytes. Options may come before or after
_host_, and end at the command's first word.

The session ends when the command has exited and none of its children or windows
remains. Ctrl+Alt+Shift+D in any of its windows, or SIGUSR1, detaches: the
programs run on for the host's *DetachedTime*, and *mwsc* prints the command
that resumes them. After SIGHUP, SIGINT or SIGTERM they run on for its
*GraceTime*. Ctrl+Alt+Shift+K kills the program whose window has the keyboard.

If the host stops answering, the windows stay, dimmed, while *mwsc* logs in
again. None of the command's input or output is lost if that takes under 5
minutes.

As a background job, *mwsc* keeps running, and reads the terminal only once it
is in the foreground.

# OPTIONS

*-h*, *--host* [_user_@]_host_
	The host: a name, an IPv4 address or an IPv6 address.

*-l*, *--local*
	The host is this machine: your own *mwsd* if one runs, or else the
	system's. You are logged in as yourself, with no key or password.

*--portal*, *--console*
	As the first argument: serve as a portal, or as the workstation's own
	console. See *mws-portal*(8).

*-c*, *--command*
	All that follows is the command.

*-p*, *--port* _port_
	Sets *Port*.

*-i*, *--identity* _file_
	Adds an *IdentityFile*.

*-F* _file_
	Reads _file_ in place of both configuration files; *none* reads neither.

*-o* _Key_=_value_
	Sets any key of *mws-config*(5).

*-v*, *--verbose*
	Logs each step of connecting and logging in.

*--list* [*--json*]
	Lists the user's sessions on the host, newest first. JSON is an array of
	objects with id, state, command, programs, windows and started.

*--resume*[=_id_]
	Shows a session's windows here, and carries on with its command's input,
	output and exit status. A terminal that has it loses it. Without _id_,
	takes the only session, or the only one with no terminal, or else asks.

*--end*=_id_
	Ends a session, with all its programs.

*--keep*
	Whenever this session loses its terminal, it is detached.

*--join* _invitation_
	Joins someone's session as a guest, once they agree; see *share* in
	*mwsctl*(1). The invitation gives the host's key and port, and no account
	is needed. The owner sees _name_, or else your user name. Close a window
	to leave. The status is 255 if you were never admitted, were removed, or
	lost the link.

*--apps* [*--json*]
	Lists the host's programs, from its desktop entries. JSON is an array of
	objects with id, name, comment, categories, icon and installed.

*--install-apps*
	Adds the host's programs to this desktop's menu, marked with the host's
	name. A _name_ is a program's id, name or command. With none it adds all,
	and takes out those that the host no longer has. The entries repeat the
	options that were given here.

*--remove-apps*
	Takes them out, without connecting: the named ones, all of that host's,
	or with no host all.

*--app*=_id_
	Starts one of those programs, as its entry does. The first such *mwsc*
	logs in, and runs until all the programs have ended. Later ones for the
	same account and desktop use its session, and exit once their program has
	started. The programs have no input or output. Questions are asked in a
	window, and a failure is also shown as a notification unless standard
	error is a terminal.

*--encoding* auto|lossless|av1
	Sets *Encoding*.

*--quality* 1-10
	Sets *Quality*.

*--stats*
	Prints a line on standard error each second: the round trip, the rates
	down and up, the share of sent packets that were lost, the bytes waiting
	to be sent, exact updates and AV1 frames a second, AV1 frames lost, and
	the coding in use. While sound plays it adds the format, the delay from
	the session's speaker to this one, and the gaps in that second; and while
	the microphone is open, its format.

*--screenshot* _file_
	Saves the first window as a PNG once it has settled, and ends the
	session; one that was resumed or kept is left detached. Needs no desktop.

*--ssh*
	Goes through *ssh*(1); see *HOSTS WITHOUT A DAEMON*.

*--slurm*[=_options_]
	The host is a cluster's login node, and a session is a job there, for
	which _options_ are those of *sbatch*(1); see *CLUSTERS*.

*--proxy-command* _command_
	Sets *ProxyCommand*.

*--enroll*
	Uses *ssh*(1) once, to add this device to the user's _authorized_devices_
	on the host, and the host's key to _known_hosts_. *-p* is the port of
	*mwsd*, which should be running if it is root's.

*--doctor* [*--json*]
	Checks this terminal, and then each step of the way until one fails: the
	host's name, port and key, the login, the link, and the features offered.
	It starts nothing on the host. Its lines and status are those of *doctor*
	in *mwsctl*(1).

*--fingerprint*
	Prints this device's line for _authorized_devices_, making the device's
	key if need be.

*--help*, *--version*
	Print the usage or the version.

# INPUT

Programs get this desktop's keyboard with its layout, its mouse or touchpad with
gestures, its touch screen, its pens with pressure and tilt, and its input
method, whose candidates show at their caret. X11 programs get no input method,
and the buttons of a tablet's pad stay with the desktop.

These keys are *mwsc*'s own, in any of its windows:

*Ctrl+Alt+Shift+D*
	Detaches the session.

*Ctrl+Alt+Shift+G*
	Takes the pointer back from a game that holds it, until the next click.
	It is also free whenever the host does not answer.

*Ctrl+Alt+Shift+K*
	Kills the window's program.

And these, if the host allows guests:

*Ctrl+Alt+Shift+Y*, *Ctrl+Alt+Shift+N*
	Admits, or refuses, the guest who has waited longest.

*Ctrl+Alt+Shift+C*
	Takes control back from every guest.

*Ctrl+Alt+Shift+X*
	Removes every guest, and withdraws every invitation.

# X11 DESKTOPS

If *WAYLAND_DISPLAY* leads nowhere and *DISPLAY* is set, *mwsc* loads its back
end for X11, which uses SDL 3. Windows, menus, the keyboard's layout, cursors,
pointer lock, the clipboard and the primary selection work as on Wayland.
_Xft.dpi_ sets the scale, for all monitors, and *XMODIFIERS* names the input
method. It lacks these:

- Shadows and translucency. Transparent parts of a window are cut out. A window
  that draws its own frame is resized by its outermost four pixels.
- Dragging and dropping beyond the window in which the drag began.
- Touch, pens and gestures. A finger or a pen is a mouse, and scrolling goes by
  whole steps.
- Passing the window manager's shortcuts on to a program.
- Surrounding text for the input method.
- The cursor shapes that SDL has no name for, which show as the nearest it has.

# LOGGING IN

Three things are proved before anything runs.

*The host* must show a key that _known_hosts_ lists for it. For a new host, see
*StrictHostKeyChecking*. A host whose key has changed is refused. A certificate
authority or DNS can vouch for hosts and devices instead: see *mws-fleet*(7).

*The device* must be in the host's _authorized_devices_. *--enroll* puts it
there; without ssh, add the line that *--fingerprint* prints.

*The user* must hold an SSH key that is in _~/.ssh/authorized_keys_ on the host:
Ed25519, ECDSA, or RSA of 2048 bits or more. *mwsc* offers the identity files,
then the agent's keys, up to 32 in all. It prefers a key that needs no
passphrase, and asks for a passphrase up to three times. Unlocking a key in
OpenSSH's own format needs *ssh-keygen*(1), and a security key needs the agent.
If no key will do and the host takes passwords, *mwsc* asks for one, up to three
times, and passes on any further question of the host's, after its name.

A host that does not answer is given up on after 9 seconds.

# HOSTS WITHOUT A DAEMON

With *--ssh*, all that you need is an ssh login on a host where Mercurius is
installed. ssh starts an *mwsd* for this connection alone, and vouches for the
host and for you. The connection moves to UDP if that answers within a quarter
of a second, and otherwise stays inside ssh, where a lost packet delays
everything behind it. *-v* says which.

ssh reads its own configuration. It is also given *User*, *IdentityFile* and
*BatchMode* if they are set, and *-p*, which here is the port of sshd.

Sessions run on after the connection, and any *mwsd* of yours on that host lists
and resumes them; root's does not. A host that ends a user's processes at logout
(*KillUserProcesses* in *logind.conf*(5)) ends them too.

A command that has not led to *mwsd* in 2 minutes, or in 30 seconds with
*BatchMode*, is given up on.

# CLUSTERS

With *--slurm* and a command, *mwsc* logs in as for *--ssh*, submits a job, shows
its place in the queue, and runs the command on the job's node. The connection
stays inside ssh and *srun*(1). If *mwsc* stops while the job waits, the job is
cancelled.

Spaces separate the options, and quotes and backslashes work as in a shell, but
nothing is expanded. Those that would not give one job and its id are refused,
such as *--array* and *--wrap*, and so is *--comment*.

A session has its job's id, and each ends with the other. A notification warns
15 minutes, 5 minutes and 1 minute before the time limit. If Slurm refuses the
job or ends it, *mwsc* gives the reason, and exits with 255.

*--list*, *--resume* and *--end* with *--slurm* act on your sessions on all
nodes. The JSON also has node, partition, reason and seconds\_left. A job with
no session yet has only those, its id, and Slurm's state.

# ENVIRONMENT

*SSH_AUTH_SOCK*
	The SSH agent.

*SSH_ASKPASS*, *SSH_ASKPASS_REQUIRE*
	The program that asks questions when there is no terminal, in place of
	*mwsc*'s own window. The second may be never, prefer or force, as for
	*ssh*(1).

*PIPEWIRE_REMOTE*
	The PipeWire that plays and records, if not the usual one.

*XDG_CONFIG_HOME*
	Takes the place of _~/.config_.

*MWS_DEBUG*
	With *wire*, prints each message, but no credential or key press.

*MWS_KEYLOG*
	A file, private to you, to which the TLS secrets are added, for the
	Wireshark dissector in the source's _contrib/wireshark_. With it, a capture
	shows everything, passwords included.

# FILES

_~/.config/mws/config_, _/etc/mws/config_
	The configuration: see *mws-config*(5).

_~/.local/share/applications/mws.\*.desktop_, _~/.local/share/mws/icons_
	What *--install-apps* writes; *XDG_DATA_HOME* moves them.

_device.pem_, _known_hosts_
	This device's key, and the keys of hosts: see *mws-keys*(5).

_device.crt_, _host_ca.pem_, _host_crl.pem_
	See *mws-fleet*(7).

# EXIT STATUS

That of the command: 127 if it was not found, and 128 plus the number of a
signal that killed it. 255 if *mwsc* itself failed, was stopped, or had its
session taken over. 0 after a detach.

With *--app*, 0 if the program started, and the session was not lost.

With *--screenshot*, 0 once the file is saved. If the session ends first, the
command's status, or 255 if that was 0.

# EXAMPLES

```
mwsc xavier kate "my file.txt"
mwsc chris@xavier 'cd src && exec foot' &
mwsc --screenshot foot.png xavier foot
mwsc --ssh chris@xavier foot
mwsc --slurm='-p gpu --gpus=1 -t 4:00:00' login paraview
mwsc --install-apps xavier kate foot
mwsc --proxy-command 'podman exec -i -u chris %h mwsd --stdio' box foot
```

# SEE ALSO

*mws-config*(5), *mws-keys*(5), *mws-fleet*(7), *mwsd*(8), *ssh*(1), *ssh-agent*(1)
