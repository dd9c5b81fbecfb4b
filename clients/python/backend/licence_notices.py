"""The licence notices of the libraries that programs load, from Debian's packages."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

COMMON_LICENCES = Path("/usr/share/common-licenses")
HEADER_ONLY_PACKAGES = ["librandom123-dev"]


def collect(programs, folder):
    """Writes each package's notice, the licences that those cite, and an index of versions."""
    if not shutil.which("dpkg-query"):
        print("Without dpkg the wheel has no licence notices: do not pass it on.", file=sys.stderr)
        return
    owners = {library.name: package_of(library) for library in libraries_of(programs)}
    owners.update({f"headers of {package}": package for package in HEADER_ONLY_PACKAGES})
    (folder / "common-licenses").mkdir(parents=True)
    index = []
    for library, package in sorted(owners.items()):
        notice = Path("/usr/share/doc", (package or "").partition(":")[0], "copyright")
        if not package or not notice.is_file():
            print(f"No licence notice was found for {library}.", file=sys.stderr)
            index.append(f"{library}: no notice was found\n")
            continue
        copy_notice(notice, folder)
        source = query("--show", "--showformat=${source:Package} ${source:Version}", package)
        index.append(f"{library}: {notice.parent.name}.txt, from the source package {source}\n")
    (folder / "INDEX.txt").write_text("".join(index))


def libraries_of(programs):
    """Links are followed, since Debian picks BLAS and LAPACK through its alternatives."""
    listing = subprocess.run(["ldd", *programs], capture_output=True, text=True, check=True).stdout
    return {Path(path).resolve() for path in re.findall(r"=> (/.*) \(0x", listing)}


def package_of(library):
    # Where /lib is a link to /usr/lib, dpkg knows a file under only one of the two.
    found = query("--search", str(library)) or query("--search", str(library).removeprefix("/usr"))
    return found.partition(": ")[0]


def copy_notice(notice, folder):
    shutil.copyfile(notice, folder / f"{notice.parent.name}.txt")
    for name in re.findall(r"common-licenses/([\w.+-]*\w)", notice.read_text(errors="replace")):
        if (COMMON_LICENCES / name).is_file():
            shutil.copyfile(COMMON_LICENCES / name, folder / "common-licenses" / name)


def query(*arguments):
    return subprocess.run(["dpkg-query", *arguments], capture_output=True, text=True).stdout
