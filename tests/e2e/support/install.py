"""A copy of the product and the test tools that an unprivileged account can run."""

import json
import os
import pwd
import shutil
import subprocess
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[3]


class Install:
    """Builds the meson tree `build`, and installs it in `folder`, since /root may be closed."""

    def __init__(self, build, folder, done=False):
        if not (build / "build.ninja").exists():
            raise FileNotFoundError(f"{build} is not a build tree; run contrib/test")
        self.build = build
        self.folder = folder
        options = json.loads((build / "meson-info/intro-buildoptions.json").read_text())
        prefix = next(option["value"] for option in options if option["name"] == "prefix")
        self.bin = Path(f"{folder}{prefix}/bin")
        if not done:
            self._copy()
        name = subprocess.check_output([SOURCE / "contrib/account"], text=True).strip()
        self.account = pwd.getpwnam(name)

    def _copy(self):
        os.chmod(self.folder, 0o755)
        staging = subprocess.run(
            # The lock is for pytest's other workers.
            ["flock", self.build, "meson", "install", "-C", self.build, "--destdir", self.folder],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            umask=0o022,
            check=False,
        )
        if staging.returncode:
            raise RuntimeError(f"the build failed:\n{staging.stdout}")

        self.bin.mkdir(parents=True, exist_ok=True)
        # Tools are the programs under tests/ that are named like the product's own.
        for tool in (self.build / "tests").rglob("mws-*"):
            if tool.is_file() and os.access(tool, os.X_OK):
                os.chmod(shutil.copy(tool, self.bin), 0o755)
