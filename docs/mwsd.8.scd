mwsd(8)

# NAME

mwsd - serve graphical sessions to mwsc

# SYNOPSIS

*mwsd* [*-p* _port_] [*-l* _address_] [*-f* _file_] [*-o* _Key_=_value_]
\[*-t* | *--fingerprint* | *--tlsa*[=_name_]]

# DESCRIPTION

*mwsd* lets *mwsc*(1) run programs on this machine, each command in a session
with its own Wayland display, D-Bus bus and runtime folder. As root it serves
every user, by key or by password. As anyone else it serves that user, by key.

It stays in the foreground, logs to standard error, and says *listening on*
_address_ *port* _port_ when it is ready. Each login and each refusal gets a
line, which gives the reason that the terminal is not told.

It does not start without its port, its key, each of *mws-helpers*(8) and, as
root, PAM's file; one line then names what is missing. *mwsctl doctor* checks more.

A login needs both a device that is in _authorized_devices_ and an SSH key that
is in _authorized_keys_, or a password. Both files are read afresh for each login.

A session gets the environment of *mwsd*, or under root that of PAM, with *USER*, *LOGNAME*, *SHELL* and
*XDG_RUNTIME_DIR* set for it, and starts in *HOME*. When it ends, any process
that is left gets SIGHUP and SIGTERM, and SIGKILL two seconds later.

SIGINT or SIGTERM stops *mwsd* and closes its connections. Sessions run on, and the
next *mwsd* finds them; *mwsctl*(1) ends them.

SIGHUP reads the configuration again, for the logins and sessions to come. If it
has a mistake, the old one stays. *Port*, *ListenAddress* and *Transport* need a
restart.

# SERVING EVERY USER

Root's files are in _/etc/mws_. It needs the accounts *mws* and *mws-greeter*,
which *systemd-sysusers*(8) makes from the installed _mws.conf_, and PAM's
service file _/etc/pam.d/mws_. Under another prefix than _/usr_, copy that from
_etc/pam.d_ there. An account whose shell is not in _/etc/shells_ is refused.

A device in _/etc/mws/authorized_devices_ may log in as any user. Any other may
log in only as a user whose own _~/.config/mws/authorized_devices_ lists it.

A refusal is logged as

	mwsd: refused _address_ port _port_: user "_name_", device _fingerprint_: _why_

which the installed filter for *fail2ban*(1) matches, unless only a key was
refused. A jail for it:

```
[mws]
enabled = true
backend = systemd
port = 49152
protocol = udp
```

# SERVICES

The system's _mwsd.service_ runs root's *mwsd*. The user unit of the same name
runs a user's own, after *systemctl --user enable --now mwsd*. Both count as
started once the port is open, check the configuration before a reload, and
leave sessions running when they stop or restart.

With *pam_systemd*(8), each session of root's *mwsd* is a login that
*loginctl*(1) knows, in a scope of its own.

The port is open to others once the firewall allows it: the profile is
*Mercurius* for *ufw*(8), and *mercurius* for *firewalld*(1).

# OPTIONS

*-p*, *--port* _port_
	Sets *Port*.

*-l*, *--listen* _address_
	Sets *ListenAddress*.

*-f* _file_
	Reads _file_ in place of _mwsd.conf_.

*-o* _Key_=_value_
	Sets any key of *mwsd.conf*(5), over the file's value.

*-t*
	Checks the configuration, the host key, the helpers and PAM's file, and exits.

*--fingerprint*
	Prints this host's line for _known_hosts_, and exits.

*--tlsa*[=_name_]
	Prints this host's TLSA record as a line for a zone file, and exits. _name_
	is the one that users type, by default the machine's full name. See
	*mws-fleet*(7).

*--stdio*
	Serves one terminal on standard input and output, as *mwsc --ssh* and
	*--proxy-command* need, and exits after it. Whoever holds those pipes is
	logged in as the caller. It opens a UDP port only if *-p* gives one other
	than 49152, and admits no other terminal there. Root needs
	*PermitRootLogin* for it.

*--enroll*
	The host's half of *mwsc --enroll*: adds the line on standard input to the
	caller's _authorized_devices_, and prints the host's key.

*--slurm* ...
	Must come first. Acts for *mwsc --slurm* on a login node of a cluster; see
	*mwsc*(1).

*--help*, *--version*
	Print the usage or the version.

# ENVIRONMENT

*HOME*, *XDG_CONFIG_HOME*
	Take the places of ~ and _~/.config_.

*NOTIFY_SOCKET*
	Is told when *mwsd* is ready; see *sd_notify*(3).

*MWS_DEBUG*
	A list, with commas: *log* logs more, and *wire* prints each message, but
	no credential or key press.

# GAMEPADS

A terminal's gamepad is a device of this machine, made with _/dev/uinput_, that
games take for an Xbox 360's. Only the session's user can open it, provided that
udev has _72-mws.rules_; without that, udev also gives it to the user at the
console. All of one user's sessions see it.

An *mwsd* that is not root's needs the right to open _/dev/uinput_. That right
also lets its user type at the console, so a root *mwsd* never passes it on.

# FILES

_mwsd.conf_, in _/etc/mws_ for root, and else in _~/.config/mws_
	The configuration: see *mwsd.conf*(5).

_host.pem_, _authorized_devices_, _~/.ssh/authorized_keys_
	The host's key, and the devices and keys that may log in: see *mws-keys*(5).

_host.crt_, _device_ca.pem_, _device_crl.pem_
	See *mws-fleet*(7).

_/etc/pam.d/mws_
	How root's *mwsd* checks passwords and accounts, and opens sessions.

_sysusers.d/mws.conf_, _tmpfiles.d/mws.conf_, _udev/rules.d/72-mws.rules_
	In _/usr/lib_: the two accounts, root's folders, and the owner of gamepads.

_$XDG_RUNTIME_DIR/mws/local_, _/run/mws/local_
	The socket for *mwsc -l*: a user's, and root's.

_~/.local/state/mws/stdio.log_
	The log of *mwsd --stdio* and its sessions, emptied at the next start once
	it is over 1 MiB.

_~/.local/state/mws/sessions-MACHINE_, or for root _/var/lib/mws/sessions_
	A record and a socket for each running session, and the last id given.

_/tmp/mws-XXXXXX_
	A session's runtime folder, removed when the session ends.

# EXIT STATUS

0 after a signal to stop, and 1 on any failure.

# SEE ALSO

*mwsc*(1), *mwsctl*(1), *mwsd.conf*(5), *mws-keys*(5), *mws-fleet*(7),
*mws-helpers*(8), *mwsdm*(8), *sshd*(8)
