"""The two ends of the product: a workstation that runs mwsd, and a terminal that runs mwsc."""

from .puppet import Puppet


def flags(options):
    """{"Key": "value"} as `-o Key=value`; None leaves an option out."""
    return [
        w for key, value in options.items() if value is not None for w in ("-o", f"{key}={value}")
    ]


class Workstation:
    """A user's own mwsd. `host` is its Host, and `daemon` its Process once started."""

    def __init__(self, host, address="127.0.0.1"):
        self.host = host
        self.address = address
        self.port = 0
        self.daemon = None

    def admit(self, terminal):
        """Trusts a terminal's device and its user's key."""
        for name, line in [
            (".config/mws/authorized_devices", terminal.fingerprint()),
            (".ssh/authorized_keys", terminal.public_key()),
        ]:
            path = self.host.home / name
            self.host.write(name, (path.read_text() if path.exists() else "") + line)

    def start(self, *arguments, env=None, **options):
        """Starts mwsd, on the port that it had before if any. Keywords are its -o options."""
        self.daemon = self.host.start(
            "mwsd", "-l", self.address, "-p", self.port, *flags(options), *arguments, env=env
        )
        self.port = int(self.daemon.err.expect(r"listening on \S+ port (\d+)")[1])
        return self


class Terminal:
    """A device with a user's key. Its Host has a display only if a Desktop runs on it."""

    def __init__(self, host, workstation):
        self.host = host
        self.workstation = workstation
        self.key = host.make_folder(host.home / ".ssh") / "id_ed25519"
        host.run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", self.key, check=True)

    def fingerprint(self):
        return self.host.run("mwsc", "--fingerprint", check=True).stdout

    def public_key(self):
        return self.key.with_suffix(".pub").read_text()

    def argv(self, *command, arguments=(), via=None, options=None):
        """A whole mwsc command line. `via` is anything with an address and a port: a Relay."""
        target = via or self.workstation
        options = {"StrictHostKeyChecking": "accept-new", "BatchMode": "yes"} | (options or {})
        login = ["-i", self.key, "-p", target.port, *flags(options)]
        return ["mwsc", *login, *arguments, target.address, *command]

    def start(self, *command, arguments=(), via=None, options=None, **rest):
        """Starts mwsc, and returns its Process."""
        argv = self.argv(*command, arguments=arguments, via=via, options=options)
        return self.host.start(*argv, **rest)

    def run(self, *command, arguments=(), via=None, options=None, **rest):
        """Runs mwsc to its end, as Host.run does."""
        argv = self.argv(*command, arguments=arguments, via=via, options=options)
        return self.host.run(*argv, **rest)

    def puppet(self, beside=None, **how):
        """A Puppet in a new session, perhaps beside a command line; its `process` is mwsc."""
        shell = ["sh", "-c", f'{beside} & exec "$@"', "-"] if beside else []
        return Puppet(self.host, lambda *command: self.start(*shell, *command, **how))


def connect(sandbox, **options):
    """A terminal of a new workstation, whose mwsd has these options."""
    workstation = Workstation(sandbox.host("workstation")).start(**options)
    terminal = Terminal(sandbox.host("laptop"), workstation)
    workstation.admit(terminal)
    return terminal
