"""A device's certificate and a user's key: docs/login.md."""

import base64
import datetime
import hashlib

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec, ed25519
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat


def fingerprint(certificate):
    key = certificate.public_key().public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo)
    return "SHA256:" + base64.b64encode(hashlib.sha256(key).digest()).decode().rstrip("=")


def ssh_strings(*strings):
    return b"".join(len(string).to_bytes(4) + string for string in strings)


class Identity:
    def __init__(self):
        self.user_key = ed25519.Ed25519PrivateKey.generate()
        self.device_key = ec.generate_private_key(ec.SECP256R1())
        name, now = x509.Name.from_rfc4514_string("CN=second"), datetime.datetime.now(datetime.UTC)
        builder = x509.CertificateBuilder(name, name, self.device_key.public_key(), 1, now, now)
        self.certificate = builder.sign(self.device_key, SHA256())

    def fingerprint(self):
        """The line for authorized_devices."""
        return fingerprint(self.certificate) + "\n"

    def public_key(self):
        """The line for authorized_keys."""
        line = self.user_key.public_key().public_bytes(Encoding.OpenSSH, PublicFormat.OpenSSH)
        return line.decode() + "\n"

    def sign(self, statement):
        """An SSHSIG, as OpenSSH's PROTOCOL.sshsig lays it out."""
        scope = ssh_strings(b"mws", b"", b"sha512")
        signed = b"SSHSIG" + scope + ssh_strings(hashlib.sha512(statement).digest())
        signature = ssh_strings(b"ssh-ed25519", self.user_key.sign(signed))
        key = base64.b64decode(self.public_key().split()[1])
        return b"SSHSIG" + (1).to_bytes(4) + ssh_strings(key) + scope + ssh_strings(signature)
