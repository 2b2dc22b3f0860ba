"""MaxBandwidth caps both directions, whichever end sets it."""

import time

import pytest

from support.workstation import Terminal, Workstation

SIZE = 400_000
LEAST_SECONDS = SIZE * 8 / 4e6


@pytest.mark.parametrize("direction", ["down", "up"])
@pytest.mark.parametrize(("at_host", "at_terminal"), [("4M", "1G"), ("none", "4000k")])
def test_the_lower_cap_holds(sandbox, laptop, at_host, at_terminal, direction):
    workstation = Workstation(sandbox.host("workstation")).start(MaxBandwidth=at_host)
    terminal = Terminal(laptop, workstation)
    workstation.admit(terminal)
    command, given, expected = {
        "down": (f"head -c {SIZE} /dev/zero", None, "\0" * SIZE),
        "up": ("wc -c", "x" * SIZE, f"{SIZE}\n"),
    }[direction]
    started = time.monotonic()
    result = terminal.run(command, input=given, options={"MaxBandwidth": at_terminal})
    assert time.monotonic() - started > LEAST_SECONDS
    assert result.stdout == expected


@pytest.mark.parametrize("rate", ["20", "0.1M", "11G", "20MB", "M", "-5M", "1.2.3M"])
def test_unclear_or_absurd_rates_are_refused(laptop, rate):
    result = laptop.run("mwsc", "-o", f"MaxBandwidth={rate}", "127.0.0.1", "true")
    assert result.returncode == 255
    assert f'bits a second from 128k to 10G, such as 20M, not "{rate}"' in result.stderr
