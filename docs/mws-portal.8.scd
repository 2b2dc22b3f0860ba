mws-portal(8)

# NAME

mws-portal, mws-portal-cage - give a whole screen to Mercurius, as a portal or
as the console

# SYNOPSIS

*systemctl enable --now mws-portal*++
*cage -- mwsc --portal* [_options_] [_host_]++
*cage -s -- mwsc --console* [_options_] [_command_ ...]

# DESCRIPTION

With *--portal* or *--console* as its first argument, *mwsc*(1) becomes
*mws-portal*. That keeps a window beneath all others, on which it says what it
is waiting for, and runs a new *mwsc* with _options_ for each user. It needs a
compositor that puts each new window on top, as *cage*(1) does.

*mws-portal-cage* runs *cage* with its own arguments, and with the keyboard
layout of _/etc/default/keyboard_ unless *XKB_DEFAULT_LAYOUT* is set.

# A PORTAL

A portal shows the greeter of _host_, *mwsdm*(8), and returns there when a user
logs out, detaches with Ctrl+Alt+Shift+D, resumes the session elsewhere or loses
the link. While the host cannot be used it says why, and tries again every 4
seconds at most.

Without _host_, it is the *HostName* that *mws-config*(5) gives to *Host portal*.
Without that too, the portal lists the workstations that have *Announce yes* in
*mwsd.conf*(5). Choose one with the arrow keys and Enter, or with the mouse. Its
key must be known already under the name that is shown, from _known_hosts_ or an
authority of *mws-fleet*(7), whatever *StrictHostKeyChecking* says.

These are fixed: *GreeterOnly yes*, *Clipboard no*, *OpenLinks no* and
*ReconnectTime 1*. Routes through ssh, a proxy or the local socket are refused.
What a session writes to its standard output and error is dropped.

The unit _mws-portal.service_ starts a portal at boot, on the seventh virtual
terminal and as the account _mws-portal_. It stops any display manager.

# THE CONSOLE

The session *Mercurius* of a display manager runs *mwsc --console*, which logs in
as *mwsc -l --keep* does. It resumes the user's newest session of _command_,
taking it over from any other terminal, or else starts one. The default for
_command_ is *ConsoleCommand* of *mws-config*(5); with neither, it shows the
greeter's list.

When the session ends, is detached or is resumed elsewhere, *mwsc* exits, and the
display manager asks for a login again. Turn off any setting by which it logs a
user in again unasked.

# EXIT STATUS

0 when the compositor has gone, or the console has had its turn. 255 for a bad
command line, or a console that could not open its session.

# FILES

_/etc/mws/config_, _/etc/mws/known_hosts_
	The portal's workstation, and the keys of those that it may use.

_/var/lib/mws-portal/.config/mws/device.pem_
	The portal's own key.

_/etc/pam.d/mws-portal_
	Registers the portal with logind.

# EXAMPLES

As root, make this machine a portal of xavier:

```
mkdir -p /etc/mws
printf 'Host portal\\nHostName xavier\\n' >>/etc/mws/config
ssh root@xavier mwsd --fingerprint >>/etc/mws/known_hosts
runuser -u mws-portal -- mwsc --fingerprint |
	ssh root@xavier 'cat >>/etc/mws/authorized_devices'
systemctl enable --now mws-portal
```

# SEE ALSO

*mwsc*(1), *cage*(1), *mws-config*(5), *mwsdm*(8)
