"""The wheels of `make wheel`, with a stand-in for each binary."""

import base64
import csv
import hashlib
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

REPOSITORY = Path(__file__).parents[2]


def test_each_platform_gets_a_wheel_with_its_own_binary(tmp_path):
    platforms = re.search("^PLATFORMS = (.*)", (REPOSITORY / "Makefile").read_text(), re.MULTILINE)[1].split()
    binaries = {platform: "parley.exe" if "windows" in platform else "parley" for platform in platforms}
    for platform, binary in binaries.items():
        (tmp_path / platform).mkdir()
        (tmp_path / platform / binary).write_text(platform)
    script = REPOSITORY / "python" / "build_wheel.py"
    names = subprocess.check_output([sys.executable, script, *platforms], cwd=tmp_path, text=True).split()
    assert len(set(names)) == len(platforms)

    for (platform, binary), name in zip(binaries.items(), names, strict=True):
        with zipfile.ZipFile(tmp_path / name) as wheel:
            assert wheel.read(f"parley/bin/{binary}").decode() == platform
            assert wheel.getinfo(f"parley/bin/{binary}").external_attr >> 16 & os.X_OK
            *files, record = wheel.namelist()
            assert "parley/py.typed" in files
            digests = {path: digest for path, digest, _ in csv.reader(wheel.read(record).decode().splitlines())}
            for path in files:
                digest = base64.urlsafe_b64encode(hashlib.sha256(wheel.read(path)).digest()).decode()
                assert digests[path] == "sha256=" + digest.rstrip("=")
