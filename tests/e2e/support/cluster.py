"""A real Slurm: a login node, and two compute nodes with networks of their own."""

from .cable import Network
from .events import TIMEOUT, eventually
from .fleet import start_sshd
from .processes import descendants

NODES = {"n1": "192.0.2.11", "n2": "192.0.2.12"}
LOGIN_ADDRESS = "192.0.2.1"

# Each node has one CPU, so a third job waits. Nothing here may touch the machine's cgroups.
SETTINGS = """ClusterName=lab
SlurmctldHost=xavier({address})
SlurmUser=root
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/%n
SlurmctldPidFile=/run/slurmctld.pid
SlurmdPidFile=/run/slurmd-%n.pid
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
EnforcePartLimits=ALL
MessageTimeout=60
PartitionName=all Nodes=ALL Default=YES MaxTime=8:00:00
"""


class Cluster:
    """`site` is the login node, xavier. All three share the accounts and the homes, and have the
    same machine id, as nodes that boot from one image do. `laptop` reaches `user` there by ssh."""

    def __init__(self, site):
        self.site = site
        self.laptop = site.add_user("flash")
        self.user = site.add_user("ada", password="unused")
        self.laptop.write(".config/mws/config", "User ada\n")
        start_sshd(site, self.user, self.laptop)
        self.networks = self._lay_network()
        self._configure()
        files = ["--key-file=/run/munge.key", "--seed-file=/run/munge.seed"]
        self._start_as("xavier", [], "/usr/sbin/munged", "--foreground", "--force", *files)
        eventually((site.run / "munge/munge.socket.2").exists, "munged")
        self.start_controller()
        for name, network in self.networks.items():
            self._start_as(name, network.enter, "/usr/sbin/slurmd", "-D")
        eventually(lambda: self.slurm("sinfo", "-h", "-o", "%D %T") == "2 idle\n", "both nodes")

    def _lay_network(self):
        networks = {name: Network(self.site.sandbox, name) for name in NODES}
        script = ["link add lan type bridge", f"address add {LOGIN_ADDRESS}/24 dev lan"]
        for name, network in networks.items():
            script += [
                f"link add {name} type veth peer name eth0 netns {network.holder.pid}",
                f"link set {name} master lan up",
            ]
        self.slurm("ip", "-batch", "-", input="\n".join([*script, "link set lan up", ""]))
        for name, network in networks.items():
            network.add(NODES[name])
            network.ip("link set lo up", "link set eth0 up")
        return networks

    def _configure(self):
        site = self.site
        folder = site.run / "lab"
        for path in (folder, site.run / "munge", *(folder / name for name in NODES)):
            path.mkdir(mode=0o755)
        nodes = "".join(f"NodeName={name} NodeAddr={at} CPUs=1\n" for name, at in NODES.items())
        site.write(
            "slurm/slurm.conf", nodes + SETTINGS.format(address=LOGIN_ADDRESS, folder="/run/lab")
        )
        site.write("slurm/cgroup.conf", "CgroupPlugin=disabled\n")
        site.append("hosts", "".join(f"{at} {name}\n" for name, at in NODES.items()))
        self.slurm("/usr/sbin/mungekey", "--keyfile=/run/munge.key")

    def _start_as(self, name, enter, *argv):
        named = ["unshare", "--uts", "sh", "-c", 'hostname "$0" && exec "$@"', name]
        return self.site.host.start(*enter, *named, *argv)

    def start_controller(self):
        self.controller = self._start_as("xavier", [], "/usr/sbin/slurmctld", "-D")
        self.controller.err.expect("Running as primary controller")

    def close(self):
        """Ends the jobs while there is still a controller to hear of it."""
        if self.controller.poll() is None:
            self.slurm("scancel", f"--user={self.user.name}")
            eventually(lambda: "slurmstepd" not in descendants().values(), "the jobs to end")

    def slurm(self, *argv, **options):
        """Runs a command as the administrator, and returns its output."""
        return self.site.host.run(*argv, check=True, **options).stdout

    def jobs(self, field="%T"):
        """One of squeue's fields for each job, finished or not, by id."""
        rows = self.slurm("squeue", "-h", "-t", "all", "-o", f"%A {field}").splitlines()
        return {int(job): value for job, _, value in (row.partition(" ") for row in rows)}

    def wait_job(self, job, state, timeout=TIMEOUT):
        eventually(lambda: self.jobs().get(job) == state, f"job {job} to be {state}", timeout)
