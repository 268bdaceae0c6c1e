"""Packs the package and one platform's binary into a wheel.

This is the PEP 517 backend, and the script behind `make wheel`. It needs only the standard
library, so that building takes nothing but Python and Go.
"""

import base64
import hashlib
import os
import shutil
import stat
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent

# The binary is static, so any Linux will do. Go 1.26 needs macOS 12.
TAGS = {
    "linux-amd64": ["manylinux2014_x86_64", "manylinux_2_17_x86_64", "musllinux_1_1_x86_64"],
    "linux-arm64": ["manylinux2014_aarch64", "manylinux_2_17_aarch64", "musllinux_1_1_aarch64"],
    "darwin-amd64": ["macosx_12_0_x86_64"],
    "darwin-arm64": ["macosx_12_0_arm64"],
    "windows-amd64": ["win_amd64"],
}


class UnsupportedOperation(Exception):
    """PEP 517's way to say that a frontend should build the wheel directly."""


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("the source distribution is the git repository: build a wheel")


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: str | None = None) -> str:
    go = shutil.which("go")
    if go is None:
        raise SystemExit("Building parley-opt from source needs Go on the PATH. Install Go, or a wheel.")
    platform = "-".join(subprocess.check_output([go, "env", "GOOS", "GOARCH"], text=True).split())
    with tempfile.TemporaryDirectory() as folder:
        command = [go, "build", "-trimpath", "-ldflags=-s -w", "-o", folder + os.sep, "./cmd/parley"]
        subprocess.run(command, cwd=HERE.parent, env=os.environ | {"CGO_ENABLED": "0"}, check=True)
        return pack(platform, Path(folder), Path(wheel_directory))


def pack(platform: str, binary_folder: Path, wheel_folder: Path) -> str:
    """Write a wheel, whose bytes depend only on its files, and return its name."""
    if platform not in TAGS:
        raise SystemExit(f"There is no wheel for {platform}, only for {', '.join(TAGS)}.")
    project = tomllib.loads((HERE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    release = f"{project['name'].replace('-', '_')}-{project['version']}"
    binary = "parley.exe" if platform.startswith("windows") else "parley"

    sources = [*sorted((HERE / "parley").glob("*.py")), HERE / "parley" / "py.typed"]
    files = {f"parley/{path.name}": path.read_bytes() for path in sources}
    files[f"parley/bin/{binary}"] = (binary_folder / binary).read_bytes()
    files[f"{release}.dist-info/METADATA"] = _lines(
        "Metadata-Version: 2.1",
        f"Name: {project['name']}",
        f"Version: {project['version']}",
        f"Summary: {project['description']}",
        f"Requires-Python: {project['requires-python']}",
        *(f"Requires-Dist: {dependency}" for dependency in project["dependencies"]),
    )
    files[f"{release}.dist-info/WHEEL"] = _lines(
        "Wheel-Version: 1.0", "Root-Is-Purelib: false", *(f"Tag: py3-none-{tag}" for tag in TAGS[platform])
    )
    files[f"{release}.dist-info/entry_points.txt"] = _lines(
        "[console_scripts]", *(f"{name} = {target}" for name, target in project["scripts"].items())
    )
    record = f"{release}.dist-info/RECORD"
    files[record] = _lines(*(f"{name},{_digest(data)},{len(data)}" for name, data in files.items()), f"{record},,")

    wheel_name = f"{release}-py3-none-{'.'.join(TAGS[platform])}.whl"
    with zipfile.ZipFile(wheel_folder / wheel_name, "w") as wheel:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (stat.S_IFREG | (0o755 if name.startswith("parley/bin/") else 0o644)) << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return wheel_name


def _lines(*lines: str) -> bytes:
    return "".join(line + "\n" for line in lines).encode()


def _digest(data: bytes) -> str:
    return "sha256=" + base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")


if __name__ == "__main__":
    # Each argument is a folder of `make dist`, such as dist/linux-amd64. Its wheel goes beside it.
    for built in map(Path, sys.argv[1:]):
        print(built.parent / pack(built.name, built, built.parent))
