#!/usr/bin/env python3
"""package.py TARGET BINARY FOLDER: packs a built program for a release, and prints the archive's path."""

import json
import plistlib
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
NOTICE_WORDS = ("licen", "copying", "notice", "copyright", "ofl", "ufl")


def cargo(*arguments: str) -> str:
    return subprocess.check_output(
        ["cargo", *arguments, "--locked"], cwd=ROOT, encoding="utf-8"
    )


def is_notice(path: Path, crate: Path) -> bool:
    is_fonts_text = path.suffix == ".txt" and "font" in path.parent.name
    is_near_top = len(path.relative_to(crate).parts) <= 2
    is_named = path.suffix != ".rs" and any(
        word in path.name.lower() for word in NOTICE_WORDS
    )
    return path.is_file() and is_near_top and (is_named or is_fonts_text)


def third_party_notices(packages: list[Any], target: str) -> str:
    """Each crate that is compiled in with its licence, then each of their licence texts once."""
    tree = cargo(
        "tree", "--target", target, "--edges=normal,no-proc-macro", "--prefix=none"
    )
    used = {tuple(line.split()[:2]) for line in tree.splitlines()}
    lines = ["Faceplate contains these crates. Their source code is on crates.io.\n"]
    texts: dict[str, list[str]] = {}
    for package in packages:
        name, folder = package["name"], Path(package["manifest_path"]).parent
        if package["source"] and (name, "v" + package["version"]) in used:
            lines.append(f"{name} {package['version']}: {package['license']}")
            for path in sorted(
                path for path in folder.rglob("*") if is_notice(path, folder)
            ):
                texts.setdefault(path.read_text("utf-8", "replace").strip(), []).append(
                    name
                )
    lines += [
        f"\n======== {', '.join(names)}\n\n{text}" for text, names in texts.items()
    ]
    return "\n".join(lines) + "\n"


def write_app(binary: Path, version: str, folder: Path) -> None:
    contents = folder / "Faceplate.app/Contents"
    for name in ("MacOS", "Resources"):
        (contents / name).mkdir(parents=True)
    shutil.copy(binary, contents / "MacOS/faceplate")
    shutil.copy(ROOT / "assets/macos/faceplate.icns", contents / "Resources")
    info = plistlib.loads((ROOT / "assets/macos/Info.plist").read_bytes())
    number = version.split("-")[0]
    info.update(CFBundleVersion=number, CFBundleShortVersionString=number)
    (contents / "Info.plist").write_bytes(plistlib.dumps(info))
    if sys.platform == "darwin":
        # This signature names nobody. Without one, macOS calls the bundle damaged.
        subprocess.check_call(["codesign", "--force", "--sign", "-", contents.parent])


def main(target: str, binary: str, output: str) -> None:
    packages = json.loads(
        cargo("metadata", "--format-version=1", "--filter-platform", target)
    )["packages"]
    version = next(
        package["version"] for package in packages if package["name"] == "faceplate"
    )
    system = next(name for name in ("windows", "darwin", "linux") if name in target)
    label = "macos" if system == "darwin" else f"{system}-{target.split('-')[0]}"
    name = f"faceplate-{version}-{label}"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, name)
        folder.mkdir()
        if system == "darwin":
            write_app(Path(binary), version, folder)
        else:
            shutil.copy(
                binary,
                folder / ("faceplate.exe" if system == "windows" else "faceplate"),
            )
        shutil.copy(ROOT / "README.md", folder)
        shutil.copy(ROOT / "LICENSE", folder)
        for part in ("docs", "panels", "screenshots"):
            shutil.copytree(ROOT / part, folder / part)
        (folder / "THIRD-PARTY.txt").write_text(
            third_party_notices(packages, target), "utf-8"
        )
        kind = "gztar" if system == "linux" else "zip"
        print(
            shutil.make_archive(str(Path(output, name).resolve()), kind, scratch, name)
        )


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 4 else __doc__)
