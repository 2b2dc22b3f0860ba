"""The defences that the compiler and the linker put in every installed program and library."""

import re
import subprocess

import pytest


def readelf(path, *options):
    return subprocess.check_output(["readelf", "--wide", *options, path], text=True)


@pytest.fixture(scope="module")
def binaries(install):
    files = (p for p in install.folder.rglob("*") if p.is_file() and not p.is_symlink())
    found = [path for path in files if path.read_bytes()[:4] == b"\x7fELF"]
    assert {"mwsd", "mwsc", "mws-link", "mws-auth"} <= {path.name for path in found}
    return found


def test_memory_is_laid_out_against_an_overflow(binaries):
    for path in binaries:
        headers = readelf(path, "--file-header", "--segments", "--dynamic")
        assert re.search(r"Type: +DYN", headers), f"{path.name} has a fixed address"
        for mark in ("GNU_RELRO", "BIND_NOW", "GNU_STACK"):
            assert mark in headers, f"{path.name} lacks {mark}"
        assert " RWE " not in headers, f"{path.name} can run its data"
        assert "TEXTREL" not in headers, f"{path.name} rewrites its code"


@pytest.mark.parametrize("name", ["mwsd", "mwsc", "mws-link", "mws-auth", "mws-monitor"])
def test_stacks_and_copies_are_checked(binaries, name):
    symbols = readelf(next(path for path in binaries if path.name == name), "--dyn-syms")
    assert "__stack_chk_fail" in symbols
    assert "__vsnprintf_chk" in symbols or re.search("__[at]san_init", symbols)
