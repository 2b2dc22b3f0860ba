mws-config(5)

# NAME

mws-config - the configuration of mwsc

# SYNOPSIS

_~/.config/mws/config_++
_/etc/mws/config_

# DESCRIPTION

Each line is _Key value_ or _Key_=_value_. Keys and choices may be in any letter
case, double quotes keep spaces in a value, and # starts a comment. The first
value found for a key wins: the command line's, then the user's file's, then the
system's. A key may appear once in each block.

*mwsc*(1) takes any key but *Host* on its command line too, as *-o* _Key_=_value_.

# KEYS

*Host* _pattern_ ...
	Starts a block, which applies if the host as it was typed matches a
	pattern, and matches none that starts with !. Patterns may use \* and ?.

*HostName* _host_
	The host to connect to, in place of the one that was typed.

*HostKeyAlias* _name_
	The name to look for in _known_hosts_ and in the host's certificate, in
	place of *HostName*.

*Port* _port_
	*mwsd*'s port. Default: 49152.

*Transport* auto|udp|sctp
	Whether SCTP travels in UDP, or is the kernel's own. UDP passes NATs, follows
	a change of address, and is faster under loss. The kernel's keeps a path to
	each of the host's addresses. auto prefers UDP, and tries the other too if
	that is refused, or silent for a quarter of a second. Default: auto.

*User* _name_
	Default: the local user's name.

*IdentityFile* _file_
	A private key in OpenSSH's format or in PEM, or the public half of a key
	in the agent. May be given up to 16 times. Default: _~/.ssh/id_ed25519_,
	_~/.ssh/id_ecdsa_ and _~/.ssh/id_rsa_.

*StrictHostKeyChecking* ask|accept-new|yes
	Whether to ask about a new host, to add it to _known_hosts_ unasked, or to
	refuse it. Default: ask.

*VerifyHostKeyDNS* no|yes|require, *DNSServer*, *DNSTrustAnchorFile*
	Whether and how to check the host by DANE; see *mws-fleet*(7). Default: no.

*UseSSH* yes|no
	With yes, as if *mwsc* were given *--ssh*. Default: no.

*UseSlurm* yes|no
	With yes, as if *mwsc* were given *--slurm*, unless it is given another
	way to the host. It wins over *UseSSH* and *ProxyCommand*. Default: no.

*SlurmOptions* _options_
	The rest of the line is options for *sbatch*(1), ahead of any that
	*--slurm* gives.

*SSHCommand* _command_
	The rest of the line is what *--ssh*, *--slurm* and *--enroll* run, such as *ssh -J
	gate*. Default: ssh.

*RemoteProgram* _command_
	The rest of the line is how the host's shell starts *mwsd* for them. Add
	*-p* _port_ for a firewall that lets only one UDP port through; that
	serves one connection at a time. Default: mwsd.

*ProxyCommand* _command_|none
	The rest of the line is a shell command whose standard input and output
	lead to *mwsd --stdio*. The connection stays inside it, and it is trusted
	to reach the right host. %h, %p and %r stand for the host, the port and
	the user, and %% for %. It wins over *UseSSH*.

*ReconnectTime* _time_
	How long to keep trying after the connection is lost: seconds, or as in
	1h30m. With 0, *mwsc* exits instead. Default: 24h.

*GreeterOnly* yes|no
	With yes, log in over the network at the greeter or not at all: no key is
	tried, no user's name is offered or remembered, and *BatchMode* is on.
	Default: no.

*ConsoleCommand* _command_
	The rest of the line is the desktop that *mwsc --console* resumes or
	starts. Default: none, and the greeter's list is shown.

*BatchMode* yes|no
	With yes, fail instead of asking anything. Default: no.

*Clipboard* both|in|out|no
	Which ways the clipboard, the primary selection and drags are shared: _in_ lets you paste or drop
	into the session, and _out_ lets you copy or drag out of it. Data moves only when it is pasted, and the host can
	read your clipboard only while one of its windows has the keyboard. With _in_, your
	clipboard replaces the session's each time that a window gets the keyboard. Default: both.

*Files* both|in|out|no
	Which ways files may move by a drag, a paste or *mwsctl send*: _in_ to the
	session, or _out_ of it. *Clipboard* limits this too. Default: both.

*ConfirmFiles* yes|no
	Whether a notification asks before the host saves files here, or reads copied
	files that you have not pasted with Ctrl+V or Shift+Insert. Default: yes.

*DownloadFolder* _path_
	Where *mwsctl send* delivers. Default: the desktop's download folder, or
	_~/Downloads_.

*OpenLinks* no|ask|yes
	Whether the session's http, https and mailto links open on this desktop, with
	*xdg-open*(1). With _ask_, a notification shows each link first. With _no_, they
	open in the session. Default: no.

*Gamepads* auto|yes|no
	Up to four of this machine's gamepads appear on the host, with rumble, and
	work while one of the session's windows has the keyboard. With auto, each
	appears when it is first used. With yes, they appear as soon as a window
	has the keyboard. Default: auto.

*Speaker* yes|no
	Whether the session's sound is played, through this desktop's PipeWire.
	Default: yes.

*Microphone* yes|no
	Whether the session's programs may record from this desktop's default
	microphone. It is open only while one does. With no, or if the host
	forbids it, they record silence. Default: no.

*SoundFormat* auto|s16|s24|f32|opus
	How sound travels, both ways. With auto, it is the deepest PCM that leaves
	most of the link free, or else Opus. Default: auto.

*SoundBuffer* _milliseconds_
	The least lateness that sound's buffers allow for, up to 1000. More means
	fewer gaps on an unsteady link, and as much more delay. Default: 0, which
	leaves it to the link's round trip, loss and jitter.

*MaxBandwidth* _rate_
	The most that the connection may carry each way, in bits a second with k, M or G, as in
	20M: from 128k to 10G. If the host sets one too, the lower holds.
	Default: none.

*Encoding* auto|lossless|av1
	With auto, moving pictures go as AV1 when exact coding does not fit the
	link, and become exact at rest. With lossless they never do, and with av1
	they do whatever the link. Default: auto.

*Quality* 1-10
	How many bits a frame of AV1 may have: each step is half as many again. Above 5, a slow link
	lowers the frame rate rather than the quality. Text is exact at any setting. Default: 5.

# EXAMPLE

```
Host work
    HostName xavier.lab.example
    User chris
    Microphone yes

Host *.cluster.example
    UseSSH yes
    MaxBandwidth 20M
```

# SEE ALSO

*mwsc*(1), *mws-keys*(5), *mws-fleet*(7)
