"""Prints the licences of every crate in a package, each text once: `licences.py PACKAGE TARGET`."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

#: The names of files that hold a licence, a font's among them.
NAMES = re.compile(
    r"licen[cs]e|copying|copyright|notice|^[ou]fl\.txt|^hack-regular\.txt", re.IGNORECASE
)


def cargo(*arguments: str) -> str:
    return subprocess.run(
        ["cargo", *arguments, "--locked"], check=True, stdout=subprocess.PIPE, text=True
    ).stdout


def texts_in(folder: Path) -> set[str]:
    files = (
        path
        for path in folder.rglob("*")
        if path.is_file() and path.suffix not in {".rs", ".toml", ".py"}
    )
    return {path.read_text(errors="replace").strip() for path in files if NAMES.search(path.name)}


def main(package: str, target: str) -> None:
    tree = cargo(
        "tree", "--package", package, "--target", target, "--edges", "normal", "--prefix", "none"
    )
    used = {" ".join(line.split()[:2]) for line in tree.splitlines()}
    owners: dict[str, list[str]] = defaultdict(list)
    print(
        "Headway is built from these crates, each under the licence beside it. The texts that they carry follow.\n"
    )
    for crate in json.loads(
        cargo("metadata", "--format-version", "1", "--filter-platform", target)
    )["packages"]:
        name = f"{crate['name']} v{crate['version']}"
        if name in used and crate["source"]:
            print(
                f"{name}: {crate['license'] or 'see its text'}  {crate['repository'] or ''}".rstrip()
            )
            for text in sorted(texts_in(Path(crate["manifest_path"]).parent)):
                owners[text].append(name)
    for text, names in owners.items():
        print(f"\n{'=' * 80}\nFor {', '.join(names)}:\n\n{text}")


if __name__ == "__main__":
    main(*sys.argv[1:])
