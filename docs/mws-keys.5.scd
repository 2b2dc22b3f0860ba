mws-keys(5)

# NAME

mws-keys, authorized_devices - the keys and trust lists of Mercurius

# DESCRIPTION

A login proves three things, each with a key at one end and a list at the other.

[[ *What is proved*
:[ *Its key*
:[ *The list that names it*
|  the host
:  _host.pem_
:  _known\_hosts_, on the device
|  the device
:  _device.pem_
:  _authorized\_devices_, on the host
|  the user
:  an SSH key
:  _~/.ssh/authorized\_keys_, on the host

A user's files are in _~/.config/mws_, and the machine's in _/etc/mws_. Lists
are read afresh for each login. They may have blank lines, and comments that
start with #. *mwsc --enroll* fills in the first two, and *mwsctl doctor* checks
the host's files.

# FILES

_host.pem_, _device.pem_
	A P-256 key and its certificate, in PEM, made on first need. Only its
	owner may have access to it. Its _fingerprint_ is *SHA256:* and the digest
	of the public key, in base64. To get a new key, remove the file.

_known_hosts_
	On each line, what *mwsd --fingerprint* prints on a host: a fingerprint,
	and the name by which the host is reached, which is [_host_]:_port_ for a
	port other than 49152. The user's list is searched before the machine's.

_authorized_devices_
	On each line, what *mwsc --fingerprint* prints on a device: a fingerprint,
	and a name that is only a comment. A device in the machine's list may log
	in as any user, and gets the greeter. A device in a user's list may log in
	as that user.

_~/.ssh/authorized_keys_
	As for *sshd*(8). Ed25519 keys, ECDSA keys, their security-key forms, and
	RSA keys of 2048 bits or more can log in.

	*from=* (addresses, not host names), *expiry-time=*, *no-touch-required*
	and *verify-required* are honoured. Options about port and agent
	forwarding and *user-rc* concern nothing here. A key is refused if it is
	denied a *pty* or *X11-forwarding*, as by *restrict*, or if it has any
	other option, such as *command=*.

Files that end in _.crt_, _\_ca.pem_ and _\_crl.pem_ are for a certificate
authority: see *mws-fleet*(7).

# SEE ALSO

*mwsc*(1), *mws-config*(5), *mwsd.conf*(5), *mws-fleet*(7), *mwsd*(8)
