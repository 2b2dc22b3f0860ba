mws-fleet(7)

# NAME

mws-fleet - trust many hosts and devices, by certificate authority or by DNS

# DESCRIPTION

A terminal must know its host's key, and a host must know the device's. For a
few machines, *mwsc --enroll* puts each in the other's list. For many, a
certificate authority or a DNSSEC zone can vouch for them, and no list is
needed. Either way, a user must still log in.

The examples set up the host _xavier.lab.example_, whose *mwsd*(8) runs as root,
and the device _flash_. A user's own *mwsd* keeps its files in _~/.config/mws_
in place of _/etc/mws_. Hosts and devices are independent: either may use either
method, or none.

# A CERTIFICATE AUTHORITY

The authority's certificates and revocation lists are read afresh for each
login. A machine sends only its own certificate, so whichever authority signed
it, root or intermediate, must be listed. Keys of less than 112 bits' strength
and SHA-1 signatures are refused.

[[ *File*
:[ *On*
:[ *Holds, in PEM*
|  _host.crt_
:  a host
:  its certificate, for the key in _host.pem_
|  _device.crt_
:  a device
:  its certificate, for the key in _device.pem_
|  _host\_ca.pem_, _host\_crl.pem_
:  a device
:  the authorities for hosts, and their revocation lists
|  _device\_ca.pem_, _device\_crl.pem_
:  a host
:  the authorities for devices, and their revocation lists

## Make the authority

Any X.509 authority will do. To make one, in an empty folder on a machine that
you keep safe:

```
cat >ca.cnf <<EOF
[ca]
default_ca = fleet
[fleet]
private_key = ca.key
certificate = ca.pem
database = index.txt
new_certs_dir = .
rand_serial = yes
unique_subject = no
default_md = sha256
default_days = 365
default_crl_days = 30
policy = names
[names]
commonName = supplied
EOF
touch index.txt
openssl ecparam -genkey -name prime256v1 -noout -out ca.key
openssl req -x509 -key ca.key -subj /CN=Fleet -days 3650 -out ca.pem
openssl ca -config ca.cnf -gencrl -out crl.pem
```

## Certify a host

On the host, make its key if it has none, and a request:

```
mwsd --fingerprint
openssl req -new -key /etc/mws/host.pem -subj /CN=xavier -out xavier.csr
```

At the authority, list every name and address by which users reach the host:

```
cat >xavier.ext <<EOF
extendedKeyUsage = serverAuth
subjectAltName = DNS:xavier.lab.example, DNS:xavier
EOF
openssl ca -config ca.cnf -batch -notext -extfile xavier.ext -in xavier.csr -out xavier.crt
```

On the host, install the certificate, and then restart *mwsd*:

```
cp xavier.crt /etc/mws/host.crt
mwsd -t
```

On each device, for one user as here, or for all of them in _/etc/mws_:

```
mkdir -p ~/.config/mws
cp ca.pem ~/.config/mws/host_ca.pem
cp crl.pem ~/.config/mws/host_crl.pem
```

*mwsc* now trusts the host, whatever _known_hosts_ says. If the authority's
certificate has expired or bears other names, the host is refused unless
_known_hosts_ lists its key.

A host with no certificate from the authority is treated as before, and that is
how an impostor would come. Set *StrictHostKeyChecking yes* for the fleet, so
that no user is asked to trust one.

## Certify a device

On the device, as its user:

```
mwsc --fingerprint
openssl req -new -key ~/.config/mws/device.pem -subj /CN=flash -out flash.csr
```

At the authority:

```
echo 'extendedKeyUsage = clientAuth' >device.ext
openssl ca -config ca.cnf -batch -notext -extfile device.ext -in flash.csr -out flash.crt
```

On the device:

```
cp flash.crt ~/.config/mws/device.crt
```

On each host, and then reload or restart *mwsd*:

```
cp ca.pem /etc/mws/device_ca.pem
cp crl.pem /etc/mws/device_crl.pem
echo 'Devices ca' >>/etc/mws/mwsd.conf
mwsd -t
```

Only certified devices may now log in, *mwsc -l* included; no
_authorized_devices_ file counts. Always give *extendedKeyUsage*: without it, a
certificate is good for a host and for a device alike.

## Revoke a certificate

At the authority:

```
openssl ca -config ca.cnf -revoke flash.crt
openssl ca -config ca.cnf -gencrl -out crl.pem
```

Install _crl.pem_ as above. The next login is refused, with no restart; end any
session that the device has now with *mwsctl*(1). A revoked host is refused even
if _known_hosts_ or DNS vouches for it.

Without a list file, nothing is revoked. With one, it must hold a current list
from the certificate's authority: if that is missing, damaged or expired, the
certificate is refused. These lists last 30 days, so make and install a new one
well within that time.

# DANE

A TLSA record in a signed zone vouches for a key. Both programs validate DNSSEC
themselves, with libunbound, and so need not trust the name server. Only usage
3, DANE-EE, counts: with selector 0 or 1, and matching type 0, 1 or 2. Up to 32
records of a name are tried. No certificate from an authority is needed.

*DNSServer* _address_[@_port_]
	The name server to ask. Default: those of _/etc/resolv.conf_.

*DNSTrustAnchorFile* _file_
	DS or DNSKEY records, one on each line. Default: the root's, in
	_/usr/share/dns/root.key_. Under a root *mwsd*, the account _mws_ must be
	able to read it.

## Publish a host

A host's record is at *\_*_port_*.\_sctp.*_name_, whichever way SCTP is carried.
The name is the one that *mwsc* is given, or its *HostName*, with no search
domain added. On the host, this prints the record:

```
mwsd --tlsa=xavier.lab.example
```

To change a host's key, publish both records until every cache has the new one.

## Publish a device

A device's record is named after its key: the first 56 hexadecimal digits of the
digest, then *.\_mws.*, then the host's *DeviceDomain*. On the device:

```
mwsc --fingerprint >/dev/null
digest=$(openssl pkey -in ~/.config/mws/device.pem -pubout -outform DER | sha256sum | cut -c1-64)
echo "$(echo "$digest" | cut -c1-56)._mws.lab.example. IN TLSA 3 1 1 $digest"
```

To revoke a device, remove its record. Until the record's signature expires,
someone on the path to the name server could still replay it, so keep signatures
short-lived.

## Sign the zone

Add the records to your zone, and sign it as usual. A zone that is not yet signed
can be, with ldns; serve _lab.example.zone.signed_, and sign again within four
weeks:

```
[ -e zone-key ] || ldns-keygen -a ECDSAP256SHA256 -k lab.example >zone-key
ldns-signzone lab.example.zone "$(cat zone-key)"
cp "$(cat zone-key).ds" lab.example.ds
```

If the parent zone publishes that DS record, leave *DNSTrustAnchorFile* out of
what follows.

## Check hosts

On each device:

```
mkdir -p ~/.config/mws
cp lab.example.ds ~/.config/mws/
cat >>~/.config/mws/config <<EOF
Host *.lab.example
    VerifyHostKeyDNS require
    DNSTrustAnchorFile ~/.config/mws/lab.example.ds
EOF
```

[[ *DNS says*
:[ *With yes*
:[ *With require*
|  A signed record matches
:  trusted
:  trusted
|  There are signed records, and none matches
:  refused
:  refused
|  The answer is bogus, or none comes
:  refused
:  refused
|  There is provably no record, or no signature
:  as without DANE
:  refused

_known_hosts_ does not overrule a refusal. With the default, *no*, DNS is not
asked.

## Check devices

On each host, and then reload or restart *mwsd*:

```
install -m 644 lab.example.ds /etc/mws/
cat >>/etc/mws/mwsd.conf <<EOF
Devices dane
DeviceDomain lab.example
DNSTrustAnchorFile /etc/mws/lab.example.ds
EOF
mwsd -t
```

Only a device with a signed, matching record may now log in. Each login asks
afresh, in a process of its own, and is refused after 6 seconds without an
answer. The log gives the reason for each refusal.

# WHAT THIS DOES NOT COVER

A user who may log in with *ssh*(1) can run an *mwsd* of their own, as
*mwsc --ssh* does. It follows that user's configuration, and not the system's.

# SEE ALSO

*mwsc*(1), *mwsd*(8), *openssl-ca*(1), *ldns-signzone*(1)
