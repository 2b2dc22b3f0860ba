"""Two machines with networks of their own, joined by one cable that leads nowhere else."""

import subprocess

from .processes import Process


class Network:
    """One machine's side. `host` runs programs there, and its end of the cable is `eth0`."""

    def __init__(self, sandbox, name):
        self.holder = Process(name, ["unshare", "--net", "sh", "-c", "echo up && exec sleep 1d"])
        sandbox.started.append(self.holder)
        self.holder.out.expect("up")
        self.enter = ["nsenter", f"--net=/proc/{self.holder.pid}/ns/net"]
        self.host = sandbox.host(name, self.enter)

    def ip(self, *commands):
        script = "".join(f"{command}\n" for command in commands)
        subprocess.run([*self.enter, "ip", "-batch", "-"], input=script, text=True, check=True)

    def add(self, address):
        self.ip(f"address add {address}" + ("/64 nodad" if ":" in address else "/24") + " dev eth0")

    def remove(self, address):
        self.ip(f"address del {address}/{64 if ':' in address else 24} dev eth0")


def lay_cable(sandbox):
    """Returns the workstation's Network and the laptop's, with no addresses yet."""
    ends = Network(sandbox, "workstation"), Network(sandbox, "laptop")
    ends[0].ip(f"link add eth0 type veth peer name eth0 netns {ends[1].holder.pid}")
    for end in ends:
        end.ip("link set lo up", "link set eth0 up")
    return ends
