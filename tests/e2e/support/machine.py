"""Debian's kernel in QEMU, for what needs devices or modules that this one may lack.

The guest sees our files at their own paths, and what it writes stays in its memory. It has no
network but its loopback. Emulation is slow, so mark such tests `slow`.
"""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

from .install import SOURCE
from .processes import Process

INIT = """#!/busybox sh
set -e
/busybox mkdir -p /bin /lower /upper /new
/busybox --install -s /bin
for module in /modules/*; do insmod "$module"; done
mount -t 9p -o trans=virtio,msize=512000,cache=loose,ro root /lower
mount -t tmpfs upper /upper
mkdir /upper/files /upper/work
mount -t overlay -o lowerdir=/lower,upperdir=/upper/files,workdir=/upper/work root /new
mount -t proc proc /new/proc
mount -t sysfs sys /new/sys
mount -t devtmpfs dev /new/dev
mkdir /new/dev/pts /new/dev/shm
mount -t devpts pts /new/dev/pts
mount -t tmpfs shm /new/dev/shm
mount -t tmpfs -o mode=755 run /new/run
mkdir /new/run/shared
mount -t 9p -o trans=virtio shared /new/run/shared
ln -s /proc/self/fd /new/dev/fd
ip link set lo up
exec switch_root /new /bin/sh /run/shared/script
"""

SCRIPT = """export {env}
cd {folder}
{{ for module in {modules}; do modprobe "$module"; done && sh -c {command}; }} \
    </dev/null >/run/shared/out 2>/run/shared/err
echo $? >/run/shared/status
sync
exec busybox poweroff -f
"""


def find_kernel():
    """The newest version that is installed with its modules."""
    kernels = [p for p in Path("/boot").glob("vmlinuz-*") if os.access(p, os.R_OK)]
    versions = [p.name.removeprefix("vmlinuz-") for p in sorted(kernels, key=os.path.getmtime)]
    versions = [version for version in versions if Path("/lib/modules", version).is_dir()]
    if not versions or not shutil.which("qemu-system-x86_64"):
        raise FileNotFoundError("QEMU or a kernel is missing; run contrib/test --long")
    return versions[-1]


class Machine:
    """Each run boots afresh. The guest can write to `shared`, which it knows as /run/shared."""

    def __init__(self, sandbox, modules=(), qemu_arguments=()):
        self.sandbox = sandbox
        self.modules = modules
        self.qemu_arguments = qemu_arguments
        self.version = find_kernel()
        self.shared = sandbox.folder / "shared"
        self.shared.mkdir()
        self.initrd = sandbox.folder / "initrd"
        self._pack(sandbox.folder / "initramfs")

    def _pack(self, tree):
        (tree / "modules").mkdir(parents=True)
        shutil.copy(shutil.which("busybox"), tree)
        (tree / "init").write_text(INIT)
        (tree / "init").chmod(0o755)
        needed = ["virtio_pci", "9pnet_virtio", "9p", "overlay"]
        steps = subprocess.check_output(
            ["/sbin/modprobe", "-S", self.version, "--show-depends", "-a", *needed], text=True
        )
        paths = [line.split()[1] for line in steps.splitlines() if line.startswith("insmod")]
        for number, path in enumerate(dict.fromkeys(paths)):
            shutil.copy(path, tree / "modules" / f"{number:02}-{Path(path).name}")
        archive = "busybox find . | busybox cpio -o -H newc"
        self.initrd.write_bytes(
            subprocess.run(["sh", "-c", archive], cwd=tree, capture_output=True, check=True).stdout
        )

    def run(self, command, timeout=600):
        """Runs a shell command as root, with the product in PATH. Like subprocess.run."""
        install = self.sandbox.install
        env = {
            "PATH": f"{install.bin}:/usr/sbin:/usr/bin",
            "HOME": "/root",
            "LANG": "C.UTF-8",
            "MWS_INSTALLED": install.folder,
            "MWS_BUILD": install.build,
        }
        (self.shared / "status").unlink(missing_ok=True)
        (self.shared / "script").write_text(
            SCRIPT.format(
                env=shlex.join(f"{name}={value}" for name, value in env.items()),
                folder=shlex.quote(str(SOURCE)),
                modules=shlex.join(self.modules),
                command=shlex.quote(command),
            )
        )
        folder = "local,security_model=none,multidevs=remap"
        argv = [
            *["qemu-system-x86_64", "-nodefaults", "-no-reboot"],
            *["-display", "none", "-serial", "stdio"],
            *["-accel", "tcg", "-cpu", "Nehalem", "-smp", "2", "-m", "3G"],
            *["-kernel", f"/boot/vmlinuz-{self.version}", "-initrd", self.initrd],
            *["-append", "console=ttyS0 quiet panic=-1 mitigations=off"],
            *["-virtfs", f"{folder},mount_tag=root,path=/,readonly=on"],
            *["-virtfs", f"{folder},mount_tag=shared,path={self.shared}"],
            *self.qemu_arguments,
        ]
        qemu = Process("qemu", argv)
        self.sandbox.started.append(qemu)
        qemu.finish(timeout)
        assert (self.shared / "status").exists(), f"the guest failed:\n{qemu.out.text}"
        status, out, err = ((self.shared / name).read_text() for name in ("status", "out", "err"))
        return subprocess.CompletedProcess(command, int(status), out, err)

    def pytest(self, name, setup="true", timeout=1200):
        """Runs the tests of tests/e2e/guest/NAME, with the usual fixtures, after `setup`."""
        command = "MWS_TEST_TIMEOUT=180 pytest -q --long --tb=short -p no:cacheprovider -p no:xdist"
        result = self.run(f"{setup} && {command} tests/e2e/guest/{name}", timeout)
        assert result.returncode == 0, result.stdout + result.stderr
