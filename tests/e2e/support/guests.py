"""Inviting guests, and being one."""

import json

# Of the first guest's frame, label and pointer.
COLOUR = (0xFF, 0xB0, 0x20)
CHORD = "Control_L", "Alt_L", "Shift_L"


def ctl(host, *words):
    """What mwsctl says, as JSON."""
    return json.loads(host.run("mwsctl", *words, "--json", check=True).stdout)


def invite(host, *options):
    return host.run("mwsctl", "share", *options, check=True).stdout.strip()


def join(host, invitation, *options, name="ada", address="127.0.0.1"):
    """Starts mwsc as a guest, and returns its Process once it is waiting for the owner."""
    mwsc = host.start("mwsc", *options, "--join", invitation, f"{name}@{address}")
    mwsc.err.expect("waiting for the owner")
    return mwsc
