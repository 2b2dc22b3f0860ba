"""The shells' completions and the man pages, against what the programs themselves take."""

import re
import shlex

import pytest

from support.install import SOURCE

PROGRAMS = ["mwsc", "mwsctl", "mwsd"]
KEY_TABLES = {"mwsc": "client/mwsc/options.c", "mwsd": "compositor/daemon/settings.c"}

BASH = """. /usr/share/bash-completion/bash_completion
COMP_LINE=$1 COMP_POINT=${#1}
read -ra COMP_WORDS <<<"${1//=/ = }"
[[ $1 != *' ' ]] || COMP_WORDS+=('')
COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
_comp_load "${COMP_WORDS[0]}" && "_comp_cmd_${COMP_WORDS[0]}" "${COMP_WORDS[0]}"
printf '%s\\n' "${COMPREPLY[@]}"
"""

# Completion needs a terminal. Each match is noted as it is added, and Tab then ends the shell.
ZSH_RC = """fpath=($XDG_DATA_HOME/zsh/site-functions $fpath)
autoload -U compinit && compinit -uD
compadd() {
    local -a found
    if (( ${@[(I)-[OAD]]} == 0 )); then
        builtin compadd -O found "$@"
        print -l -- $found >>$HOME/matches
    fi
    builtin compadd "$@"
}
last() { zle complete-word; kill -KILL $$ }
zle -N last && bindkey '^I' last
print ready
"""
ZSH = """zmodload zsh/zpty
: >matches
zpty inner zsh -i
zpty -r inner text '*ready*'
zpty -wn inner "$1"$'\\t'
while zpty -r inner text; do :; done
cat matches
"""


def installed(install, program):
    share = install.bin.parent / "share"
    return {
        "bash": (share / "bash-completion/completions" / program).read_text(),
        "zsh": (share / "zsh/site-functions" / f"_{program}").read_text(),
        "fish": (share / "fish/vendor_completions.d" / f"{program}.fish").read_text(),
    }


def options_of(text):
    return set(re.findall(r"(?<![\w-])--([a-z][a-z-]*)", text))


def verbs_of(usage):
    lines = re.findall(r"^(?:usage:)? +mwsctl ([a-z]+(?: \| [a-z]+)*)", usage, re.MULTILINE)
    return {verb for line in lines for verb in line.split(" | ")}


@pytest.mark.parametrize("program", PROGRAMS)
def test_every_option_is_completed(install, laptop, program):
    usage = laptop.run(program, "--help", check=True).stdout
    scripts = installed(install, program)
    # bash reads them from --help.
    options = options_of(re.sub(r"\(mwsc --\S+\)|mwsd --stdio", "", usage))
    assert options <= options_of(scripts["zsh"])
    assert options <= set(re.findall(r" -l ([a-z-]+)", scripts["fish"]))
    if program == "mwsctl":
        words = verbs_of(usage)
        assert {"list", "end", "doctor"} <= words
    else:
        words = set(
            re.findall(r'{ "(\w+)", MWS_CONFIG', (SOURCE / KEY_TABLES[program]).read_text())
        )
        assert "Port" in words
    for shell, script in scripts.items():
        assert words <= set(re.findall(r"\w+", script)), shell


def test_every_program_has_a_man_page(install):
    prefix = install.bin.parent
    # The tests' own tools are in bin too.
    programs = {path.name for path in prefix.glob("bin/*") if not path.name.startswith("mws-")}
    programs |= {path.name for path in prefix.glob("libexec/mws/*") if path.suffix != ".so"}
    assert "mws-link" in programs
    assert programs <= {path.stem for path in prefix.glob("share/man/man[18]/*")}


@pytest.mark.slow
@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_in_the_real_shell(install, terminal, workstation, shell):
    host = workstation.host
    host.write(".config/mws/config", "host xavier *.lab # comment\r\n  Port 1\r\n")
    host.write(".config/mws/known_hosts", "SHA256:abc xena\n")
    host.write(".zshrc", ZSH_RC)
    mwsc = terminal.start('echo "$MWS_SESSION"; exec sleep 1d')
    session = mwsc.out.expect(r"\d+")[0]

    def complete(line):
        scripts = {"bash": [BASH, "-", line], "zsh": [ZSH, "-", line]}
        script = scripts.get(shell, [f"complete -C {shlex.quote(line)}"])
        env = {"XDG_DATA_HOME": install.bin.parent / "share", "TERM": "xterm"}
        if shell == "fish":
            env = {"XDG_DATA_DIRS": env["XDG_DATA_HOME"]}
        lines = host.run(shell, "-c", *script, env=env, check=True).stdout.splitlines()
        return {line.split("\t")[0].removesuffix("=") for line in lines if line}

    assert complete("mwsc --doc") == {"--doctor"}
    assert {"xavier", "xena"} <= complete("mwsc -p 1 x")
    assert complete("mwsc --encoding lo") == {"lossless"}
    assert complete("mwsc -o Strict") == {"StrictHostKeyChecking"}
    assert "xterm" in complete("mwsc xavier xter")
    assert complete("mwsd --tl") == {"--tlsa"}
    assert complete("mwsd -o Grace") == {"GraceTime"}
    assert complete("mwsctl doc") == {"doctor"}
    assert complete("mwsctl end ") == {session}
