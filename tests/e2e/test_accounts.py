"""A root mwsd: who gets in, and what they are once in."""

from support.server import typing


def test_a_key_gives_a_session_as_its_user(server):
    ada = server.add_user("ada")
    server.append("group", "pilots:x:999999:ada\n")
    server.append("security/limits.conf", "ada - nofile 777\n")
    server.append("environment", "FROM_PAM=yes\n")
    terminal = server.start(env={"ROOTS_SECRET": "x"}).terminal(ada)
    command = 'id -un; id -Gn; pwd; ulimit -Hn; echo "$FROM_PAM$ROOTS_SECRET $USER $SHELL"'
    assert terminal.run(command, check=True).stdout.splitlines() == [
        "ada",
        "ada pilots",
        str(ada.home),
        "777",
        "yes ada /bin/bash",
    ]
    server.daemon.err.expect(r"accepted 127.0.0.1 port \d+: user ada, device SHA256:.* by SSHKEY")


def test_a_password_at_the_second_try(server):
    terminal = server.start().terminal(server.add_user("ada", "sésame 1"), key=False)
    result = terminal.run("id -un", check=True, **typing(terminal, "wrong", "sésame 1"))
    assert result.stdout == "ada\n"
    assert result.stderr.count("permission denied; try again") == 1
    assert (terminal.host.home / "asked").read_text() == "ada@127.0.0.1's password: \n" * 2
