mwsd(8)

# NAME

mwsd - serve graphical sessions to mwsc

# SYNOPSIS

*mwsd* [*-p* _port_] [*-l* _address_] [*-f* _file_] [*-o* _Key_=_value_] [*-t*] [*--fingerprint*]

# DESCRIPTION

*mwsd* lets *mwsc*(1) run programs on this machine, each command in a session
with its own Wayland display, D-Bus bus and runtime folder. As root it serves
every user, by key or by password. As anyone else it serves that user, by key.

It stays in the foreground, logs to standard error, and says *listening on*
_address_ *port* _port_ when it is ready. Each login and each refusal gets a
line, which gives the reason that the terminal is not told.

A login needs both a device that is in _authorized_devices_ and an SSH key that
is in _authorized_keys_, or a password. Both files are read afresh for each login.

A session gets the environment of *mwsd*, or under root that of PAM, with *USER*, *LOGNAME*, *SHELL* and
*XDG_RUNTIME_DIR* set for it, and starts in *HOME*. When it ends, any process
that is left gets SIGHUP and SIGTERM, and SIGKILL two seconds later.

SIGINT or SIGTERM stops *mwsd* and closes its connections. Sessions run on, and the
next *mwsd* finds them; *mwsctl*(1) ends them.

SIGHUP reads the configuration again, for the logins and sessions to come. If it
has a mistake, the old one stays. *Port* and *ListenAddress* need a restart.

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

# OPTIONS

*-p*, *--port* _port_
	Sets *Port*.

*-l*, *--listen* _address_
	Sets *ListenAddress*.

*-f* _file_
	Reads _file_ in place of _mwsd.conf_.

*-o* _Key_=_value_
	Sets any option of the configuration, over the file's value.

*-t*
	Checks the configuration and the host key, and exits.

*--fingerprint*
	Prints this host's line for _known_hosts_, and exits.

*--stdio*
	Serves one terminal on standard input and output, as *mwsc --ssh* and
	*--proxy-command* need, and exits after it. Whoever holds those pipes is
	logged in as the caller. It opens a UDP port only if *-p* gives one other
	than 49152, and admits no other terminal there. Root needs
	*PermitRootLogin* for it.

*--enroll*
	The host's half of *mwsc --enroll*: adds the line on standard input to the
	caller's _authorized_devices_, and prints the host's key.

*--help*, *--version*
	Print the usage or the version.

# CONFIGURATION

The syntax is that of *mwsc*(1), without *Host* blocks. A _time_ is in seconds,
or has units: s, m, h, d and w, as in 1h30m.

*Port* _port_
	The UDP port; 0 picks a free one. Default: 49152.

*ListenAddress* _address_
	With none, only *mwsc -l* reaches it. Default: every address, IPv4 and IPv6.

*AuthorizedKeysFile* _file_
	Absolute, or relative to the home folder. %u stands for the user, and %h
	for that folder. Default: _.ssh/authorized_keys_.

*AllowUsers* _pattern_..., *AllowGroups* _pattern_...
	Only these users, and only members of these groups, may log in. Patterns
	may have \* and ?, and may end in @ and addresses, as in ada@192.0.2.0/24.
	Lines add up. Default: everyone.

*PermitRootLogin* *no*|*prohibit-password*|*yes*
	Default: no.

*PasswordAuthentication* *yes*|*no*
	Whether a root *mwsd* takes passwords. Default: yes.

*UserDevices* *yes*|*no*
	Whether a root *mwsd* reads users' own lists of devices. Default: yes.

*StrictModes* *yes*|*no*
	Whether a user's lists are refused if another user could change them or
	the folders above them. Default: yes.

*SessionMemoryMiB* _number_, *SessionTasks* _number_
	Limits on each session's memory, and on its processes and threads. They
	need cgroups; the log says if they cannot be set. Default: 0, for none.

*GPUs* auto|none|_node_[:_node_...]
	The render nodes that sessions may take, in turn, such as
	_/dev/dri/by-path/pci-0000:03:00.0-render_. With _none_, programs must draw
	in shared memory, and video is coded in software. It is a choice and not a
	barrier: the nodes' permissions decide what programs may open. Default: auto,
	which prefers discrete GPUs.

*Clipboard* both|in|out|no
	Which ways terminals may share their clipboard: _in_ to sessions, or _out_ of them.
	Default: both.

*Microphone* *yes*|*no*
	Whether sessions may take sound from a terminal's microphone, when its user
	allows that too. With no, programs record silence. Default: yes.

*Devices* enrolled|ca|dane|any
	Which devices may log in: those in _authorized_devices_ and *mwsc -l*,
	those with a certificate from an authority, those with a record in DNS, or
	all. Default: enrolled.

*DeviceDomain* _domain_, *DNSServer*, *DNSTrustAnchorFile*
	Where and how *Devices dane* looks for records; see *mws-fleet*(7).

*Gamepads* yes|no
	Whether terminals may plug gamepads in; see *GAMEPADS*. Default: yes.

*GraceTime* _time_
	How long a session lasts once it has lost its terminal, up to 365 days.
	Default: 24h.

*DetachedTime* _time_
	How long a detached session lasts, up to 3650 days. Default: 30d.

*GreeterFolders* _folder_:...
	Where *mwsdm*(8) finds the desktops and programs that it offers. Default:
	*XDG_DATA_DIRS*, or else _/usr/local/share:/usr/share_.

*GreeterIdleTime* _time_
	How long a greeter stays open while nobody logs in, up to 21 days.
	Default: 30m.

*LoginGraceTime* _time_
	How long a login may take, up to 10 minutes. Default: 2m.

*MaxBandwidth* _rate_
	The most that a connection may carry each way, in bits a second with k, M or G, as in
	20M: from 128k to 10G. If the terminal sets one too, the lower holds.
	Default: none.

*MaxGreeters* _number_
	How many greeters may be open; one device may have 8. Default: 32.

*MaxStartups* _number_
	How many logins may be in progress. Further ones are turned away, as
	are any past 128 in all or 64 from one address. Default: 100.

*MaxSessions* _number_
	How many sessions each user may have, with a terminal or without. At the
	limit they can still be listed, resumed and ended. Default: 100.

# ENVIRONMENT

*HOME*, *XDG_CONFIG_HOME*
	Take the places of ~ and _~/.config_.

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

_~/.config/mws/mwsd.conf_
	The configuration. It need not exist.

_~/.config/mws/host.pem_
	The host's key and certificate, made on first need. Only its owner may
	have access to it.

_~/.config/mws/authorized_devices_
	On each line, what *mwsc --fingerprint* prints on a device: a fingerprint,
	and a name that is only a comment.

_~/.ssh/authorized_keys_
	As for *sshd*(8). Ed25519 keys, ECDSA keys, their security-key forms, and
	RSA keys of 2048 bits or more can log in.

	*from=* (addresses, not host names), *expiry-time=*, *no-touch-required*
	and *verify-required* are honoured. Options about port and agent
	forwarding and *user-rc* concern nothing here. A key is refused if it is
	denied a *pty* or *X11-forwarding*, as by *restrict*, or if it has any
	other option, such as *command=*.

_host.crt_, _device_ca.pem_, _device_crl.pem_
	See *mws-fleet*(7).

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

*mwsc*(1), *mws-fleet*(7), *mwsdm*(8), *sshd*(8)
