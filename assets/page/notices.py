"""Prints the licence notices of what is compiled into the player. `build` runs it."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

TARGET = "wasm32-unknown-unknown"
MIT_START = "Permission is hereby granted"
# The Mozilla Public License asks for this.
SOURCES = (
    "Each name is a Rust crate, whose source is published in Rust's package registry."
)
# Rust's standard library, with its allocator and its mathematical functions.
RUST = """Rust's standard library
Copyright (c) The Rust Project Contributors
Copyright (c) 2014 Alex Crichton
Copyright (c) 2018 Jorge Aparicio
Copyright (c) 2005-2020 Rich Felker, et al."""


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked", "--no-default-features"]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.decode()


def texts(folder: Path, expression: str) -> list[str]:
    """The licence files that apply. Where there is a choice, it is the MIT licence."""
    is_licence = re.compile("licen[cs]e|copying|notice", re.IGNORECASE).match
    files = sorted(file for file in folder.iterdir() if is_licence(file.name))
    found = [file.read_text().strip() for file in files if file.is_file()]
    mit = [text for text in found if MIT_START in text]
    return mit[:1] if mit and "MIT" in expression and "AND" not in expression else found


def main() -> None:
    edges = ["--edges", "normal,no-proc-macro"]
    tree = cargo("tree", "--target", TARGET, *edges, "--prefix", "none")
    used = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = cargo("metadata", "--format-version", "1", "--filter-platform", TARGET)
    own = Path("LICENSE").read_text()
    mit_terms = " ".join(own[own.index(MIT_START) :].split())
    # The terms, and all who have them.
    holders: dict[str, list[str]] = defaultdict(list, {mit_terms: [RUST]})
    for package in json.loads(metadata)["packages"]:
        name, expression = package["name"], package["license"]
        if (name, "v" + package["version"]) not in used:
            continue
        found = texts(Path(package["manifest_path"]).parent, expression)
        if not found and "MIT" in expression:
            authors = ", ".join(package["authors"]) or f"the authors of {name}"
            found = [f"Copyright (c) {authors}\n{mit_terms}"]
        if not found:
            sys.exit(f"{name} has no licence file.")
        for text in found:
            head, start, terms = text.partition(MIT_START)
            if start and len(head) < 500:
                lines = [
                    line for line in head.splitlines() if "copyright" in line.lower()
                ]
                entry = "\n".join([name, *map(str.strip, lines)])
                holders[" ".join((start + terms).split())].append(entry)
            else:
                holders[text].append(name)
    sections = ("\n\n".join([*names, terms]) for terms, names in holders.items())
    print(SOURCES, end="\n\n")
    print(f"\n\n{'-' * 40}\n\n".join(sections))


main()
