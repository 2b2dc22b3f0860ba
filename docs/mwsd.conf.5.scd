mwsd.conf(5)

# NAME

mwsd.conf - the configuration of mwsd

# SYNOPSIS

_/etc/mws/mwsd.conf_++
_~/.config/mws/mwsd.conf_

# DESCRIPTION

A root *mwsd*(8) reads the first file, and anyone else's the second. Neither
need exist. *mwsd -t* checks it, and SIGHUP has it read again.

The syntax is that of *mws-config*(5), without *Host* blocks. A _time_ is in
seconds, or has units: s, m, h, d and w, as in 1h30m.

# KEYS

*Port* _port_
	0 picks a free one. Default: 49152.

*Transport* auto|udp|sctp
	auto listens on UDP, and on the kernel's SCTP if it has any, which may load
	that module. udp keeps strangers away from the kernel's SCTP. A change needs
	a restart. Default: auto.

*ListenAddress* _address_
	With none, only *mwsc -l* reaches it. Default: every address, IPv4 and IPv6.

*Announce* *yes*|*no*
	Whether to announce the host to portals on the local network, through
	Avahi; see *mws-portal*(8). Default: no.

*AnnounceName* _name_
	The name by which portals list the host, and look its key up. At most 63
	bytes. Default: the machine's.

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

*Files* both|in|out|no
	Which ways files may move by a drag, a paste or *mwsctl send*: _in_ to sessions,
	or _out_ of them. *Clipboard* limits this too. A command's own input and output
	can still carry a file. Default: both.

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
	Whether terminals may plug gamepads in; see *GAMEPADS* in *mwsd*(8). Default: yes.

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

*Guests* no|view|yes
	Whether users may show their windows to guests, with *mwsctl share*; and
	with yes, give them control. A guest needs no account, and *Devices* does
	not apply to one. Sessions learn of a change when their owner next
	attaches. Default: no.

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
	are any past 64 from one address. Past 96 from the network, a newcomer
	takes the place of the oldest from the address that has most. Default: 100.

*MaxSessions* _number_
	How many sessions each user may have, with a terminal or without. At the
	limit they can still be listed, resumed and ended. Default: 100.

# EXAMPLE

```
AllowGroups staff students
PasswordAuthentication no
GraceTime 8h
SessionMemoryMiB 16384
```

# SEE ALSO

*mwsd*(8), *mws-keys*(5), *mws-fleet*(7)
