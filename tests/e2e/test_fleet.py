"""Trust by certificate authority and by DANE, set up with the commands of mws-fleet(7)."""

import re
import socket

import pytest

from support.events import TIMEOUT, eventually
from support.fleet import HOST, NameServer, carry, manual, shell
from support.processes import descendants
from support.workstation import Terminal, flags

STRICT = {"BatchMode": "yes", "StrictHostKeyChecking": "yes"}
LEARN = {"StrictHostKeyChecking": "accept-new"}


class Fleet:
    """The host xavier, with the user ada, and her device flash. Neither knows the other yet."""

    def __init__(self, server):
        self.server = server
        self.root = server.host
        self.ada = server.add_user("ada")
        self.terminal = self.add_terminal()
        self.flash = self.terminal.host
        self.ada.write(".ssh/authorized_keys", self.terminal.public_key())

    def add_terminal(self):
        return Terminal(self.server.sandbox.host("flash", self.server.enter), self.server)

    def start(self, **options):
        if self.server.daemon:
            self.server.daemon.stop()
        self.server.start(**options)

    def argv(self, host=HOST, **options):
        return ["mwsc", "-i", self.terminal.key, *flags(STRICT | options), f"ada@{host}", "echo in"]

    def admits(self, **how):
        result = self.flash.run(*self.argv(**how))
        assert (result.returncode, result.stdout) == (0, "in\n"), result.stderr

    def refuses(self, words, **how):
        result = self.flash.run(*self.argv(**how))
        assert (result.returncode, result.stdout) == (255, "")
        assert words in result.stderr

    def refuses_device(self, logged):
        self.refuses("does not know this device", **LEARN)
        self.server.daemon.err.expect(f"refused .*unknown device: .*{logged}")


@pytest.fixture
def fleet(site):
    return Fleet(site)


@pytest.fixture
def authority(sandbox, fleet):
    host = sandbox.host("authority")
    shell(host, manual("Make the authority")[0])
    return host


@pytest.fixture
def dns(site):
    return NameServer(site)


def certify_host(fleet, authority, change=lambda commands: commands):
    request, sign, install, trust = manual("Certify a host")
    shell(fleet.root, request)
    carry(fleet.root, authority, "xavier.csr")
    shell(authority, change(sign))
    carry(authority, fleet.root, "xavier.crt")
    shell(fleet.root, install)
    carry(authority, fleet.flash, "ca.pem", "crl.pem")
    shell(fleet.flash, trust)
    fleet.start(Devices="any")


def certify_device(fleet, authority, change=lambda commands: commands):
    request, sign, install, _ = manual("Certify a device")
    shell(fleet.flash, request)
    carry(fleet.flash, authority, "flash.csr")
    shell(authority, change(sign))
    carry(authority, fleet.flash, "flash.crt")
    shell(fleet.flash, install)


def require_certificates(fleet, authority):
    carry(authority, fleet.root, "ca.pem", "crl.pem")
    shell(fleet.root, manual("Certify a device")[3])
    fleet.start()


def revoke(authority, name):
    shell(authority, manual("Revoke a certificate")[0].replace("flash", name))
    return (authority.home / "crl.pem").read_text()


def expired(commands):
    return commands.replace("-batch", "-batch -startdate 200101000000Z -enddate 200201000000Z")


def forge(zone):
    """Changes one letter of each signature over TLSA records."""
    flip = lambda match: match[1] + ("A" if match[2] != "A" else "B")  # noqa: E731
    forged, count = re.subn(r"(RRSIG\s+TLSA .* lab\.example\. )(\S)", flip, zone)
    assert count
    return forged


def other_key(record):
    return record[:-9] + "00000000\n"


def test_a_certified_host_is_trusted_by_its_names_until_it_is_revoked(fleet, authority):
    certify_host(fleet, authority)
    fleet.admits()
    fleet.admits(host="XAVIER")
    fleet.refuses("IP address mismatch", host="127.0.0.1", **LEARN)
    fleet.refuses("hostname mismatch", host="localhost", **LEARN)
    assert not (fleet.flash.home / ".config/mws/known_hosts").exists()

    key = shell(fleet.root, "mwsd --fingerprint").split()[0]
    fleet.flash.write(".config/mws/known_hosts", f"{key} {HOST} localhost\n")
    fleet.admits(host="localhost")
    fleet.server.write("mws/host_ca.pem", (authority.home / "ca.pem").read_text())
    fleet.server.write("mws/host_crl.pem", revoke(authority, "xavier"))
    fleet.refuses("/etc/mws/host_crl.pem: certificate revoked")
    fleet.refuses("certificate revoked", host="localhost")


def test_an_expired_host_is_not_taken_for_a_new_one(fleet, authority):
    certify_host(fleet, authority, expired)
    fleet.refuses("certificate has expired", **LEARN)


def test_a_certified_device_is_admitted_until_it_is_revoked(fleet, authority):
    require_certificates(fleet, authority)
    fleet.server.enroll(fleet.terminal)
    fleet.ada.write(".config/mws/authorized_devices", fleet.terminal.fingerprint())
    fleet.refuses_device("no authority in /etc/mws/device_ca.pem")
    assert "does not know this device" in fleet.ada.run("mwsc", "-l", "true").stderr

    certify_device(fleet, authority, lambda sign: sign.replace("clientAuth", "serverAuth"))
    fleet.refuses_device("purpose")
    certify_device(fleet, authority, expired)
    fleet.refuses_device("certificate has expired")
    certify_device(fleet, authority)
    fleet.admits()

    shell(authority, "openssl ca -config ca.cnf -gencrl -crl_nextupdate 200101000000Z -out old")
    for text, words in [
        ("", "must hold revocation lists"),
        ((authority.home / "crl.pem").read_text()[:-100], "must hold revocation lists"),
        ((authority.home / "old").read_text(), "CRL has expired"),
        (revoke(authority, "flash"), "certificate revoked"),
    ]:
        fleet.server.write("mws/device_crl.pem", text)
        fleet.refuses_device(words)


def test_an_rsa_authority_works_with_files_saved_on_windows(fleet, sandbox):
    authority = sandbox.host("authority")
    make = manual("Make the authority")[0]
    shell(authority, make.replace("ecparam -genkey -name prime256v1 -noout", "genrsa"))
    for name in ("ca.pem", "crl.pem"):
        text = (authority.home / name).read_text()
        authority.write(name, "\ufeff" + text.replace("\n", "\r\n"))
    certify_host(fleet, authority)
    certify_device(fleet, authority)
    require_certificates(fleet, authority)
    fleet.admits()


def test_a_fleet_that_is_half_set_up_is_named_at_once(fleet, authority):
    for options, words in [
        ({"Devices": "ca"}, "cannot read /etc/mws/device_ca.pem"),
        ({"Devices": "dane"}, "needs DeviceDomain"),
        ({"Devices": "dane", "DeviceDomain": "lab..example"}, "not a domain name"),
        ({"Devices": "dane", "DeviceDomain": "a", "DNSTrustAnchorFile": "/no"}, "cannot read /no"),
    ]:
        result = fleet.root.run("mwsd", "-t", *flags(options))
        assert result.returncode == 1
        assert words in result.stderr
    fleet.flash.write(".config/mws/device.crt", (authority.home / "ca.pem").read_text())
    fleet.refuses("device.crt does not hold, in PEM, a certificate for the key in")


def check_hosts(fleet, dns):
    """Returns the host's record, which is published."""
    record = shell(fleet.root, manual("Publish a host")[0])
    dns.publish(other_key(record), record)
    carry(dns.host, fleet.flash, "lab.example.ds")
    shell(fleet.flash, manual("Check hosts")[0])
    fleet.start(Devices="any")
    return record


def test_dane_vouches_for_a_host_and_fails_closed(fleet, dns):
    record = check_hosts(fleet, dns)
    fleet.admits()
    fleet.admits(DNSServer="127.0.0.1@53")
    assert not (fleet.flash.home / ".config/mws/known_hosts").exists()

    fleet.admits(VerifyHostKeyDNS="no", **LEARN)
    for zone, words in [
        (dns.sign(other_key(record)), "no TLSA record of usage 3"),
        (dns.sign(record.replace("TLSA 3", "TLSA 1")), "no TLSA record of usage 3"),
        (forge(dns.sign(record)), "bogus"),
        (re.sub(r".*\sIN\s+(RRSIG\s+)?TLSA\s.*\n", "", dns.sign(record)), "bogus"),
        ((dns.host.home / "lab.example.zone").read_text(), "bogus"),
    ]:
        dns.serve(zone)
        fleet.refuses(words, VerifyHostKeyDNS="yes")


def test_without_a_signed_record_known_hosts_decides_unless_dane_is_required(fleet, dns):
    check_hosts(fleet, dns)
    anchor = (dns.host.home / "lab.example.ds").read_text()
    elsewhere = fleet.flash.write("other.ds", anchor.replace("lab.", "other."))
    fleet.refuses("is not signed", DNSTrustAnchorFile=elsewhere)
    fleet.refuses("is not a known host", DNSTrustAnchorFile=elsewhere, VerifyHostKeyDNS="yes")

    dns.publish()
    fleet.admits(VerifyHostKeyDNS="yes", **LEARN)
    fleet.refuses("has no TLSA record")
    fleet.refuses("an address has no TLSA record", host="127.0.0.1", VerifyHostKeyDNS="require")
    for options, words in [
        ({"DNSTrustAnchorFile": fleet.flash.write("empty", "; none\n")}, "holds no DS or DNSKEY"),
        ({"DNSTrustAnchorFile": fleet.flash.write("junk", "junk\n")}, "one DS or DNSKEY record"),
        ({"DNSServer": "ns"}, "DNSServer must be an address"),
    ]:
        fleet.refuses(words, VerifyHostKeyDNS="yes", **options)


def check_devices(fleet, dns):
    """Returns the device's record, which is published."""
    record = shell(fleet.flash, manual("Publish a device")[0])
    dns.publish(record)
    carry(dns.host, fleet.root, "lab.example.ds")
    shell(fleet.root, manual("Check devices")[0])
    fleet.start()
    return record


def test_dane_vouches_for_a_device_and_fails_closed(fleet, dns):
    record = check_devices(fleet, dns)
    fleet.server.enroll(fleet.terminal)
    fleet.admits(**LEARN)
    for zone, words in [
        (dns.sign(other_key(record)), "no TLSA record of usage 3"),
        (forge(dns.sign(record)), "bogus"),
        (dns.sign(), "has no TLSA record"),
    ]:
        dns.serve(zone)
        fleet.refuses_device(words)


@pytest.fixture
def silent_dns(site):
    with socket.socket(type=socket.SOCK_DGRAM) as silent:
        silent.bind(("127.0.0.1", 5300))
        silent.settimeout(TIMEOUT)
        yield silent


def dane_helpers():
    return [pid for pid, name in descendants().items() if name == "mws-dane"]


def test_a_silent_name_server_holds_up_only_its_own_login(fleet, dns, silent_dns):
    check_devices(fleet, dns)
    fleet.start(DNSServer="127.0.0.1@5300")
    waiting = fleet.flash.start(*fleet.argv(**LEARN))
    silent_dns.recv(512)
    (helper,) = dane_helpers()
    with open(f"/proc/{helper}/status") as status:
        assert not re.search(r"^Uid:.*\b0\b", status.read(), re.M)

    # The host's signature in TLS comes from mwsd's loop.
    stranger = fleet.add_terminal().host.run("mwsc", *flags(STRICT), HOST, "true")
    assert "is not a known host" in stranger.stderr
    assert dane_helpers() == [helper]
    waiting.stop()
    eventually(lambda: not dane_helpers(), "the helper to leave with its login", timeout=4)


@pytest.mark.slow
def test_a_silent_name_server_vouches_for_nobody(fleet, dns, silent_dns):
    check_devices(fleet, dns)
    fleet.start(DNSServer="127.0.0.1@5300")
    fleet.refuses_device("the name server")
    fleet.refuses("the name server", VerifyHostKeyDNS="yes", DNSServer="127.0.0.1@5300")


def test_dns_is_left_alone_unless_dane_is_asked_for(fleet):
    with socket.socket(type=socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) as resolver:
        resolver.bind(("127.0.0.1", 53))
        fleet.server.enroll(fleet.terminal)
        fleet.start()
        fleet.admits(**LEARN)
        with pytest.raises(BlockingIOError):
            resolver.recv(512)
