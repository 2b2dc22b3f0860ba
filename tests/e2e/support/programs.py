"""Working real programs, as a person would."""

from .install import SOURCE


def copy_program(host, name):
    """Puts one of tests/e2e/programs where the host's account can read it."""
    return host.write(name, (SOURCE / "tests/e2e/programs" / name).read_text())
