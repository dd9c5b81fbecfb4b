"""make install, make deb and the man page, with the programs that are already built."""

import os
import re
import shutil
import subprocess

import pytest

from api.test_first_experiment import EXPERIMENT
from support.daemon import BUILD, CMAESD, ROOT

pytestmark = pytest.mark.unsanitized

# A make that runs this test must not pass its own variables on.
ENVIRONMENT = {k: v for k, v in os.environ.items() if not k.startswith(("MAKE", "MFLAGS"))}


def output_of(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def make(*arguments):
    never_rebuilt = ["-o", CMAESD, "-o", BUILD / "cmaes"]
    output_of("make", f"BUILD={BUILD}", *never_rebuilt, *arguments, cwd=ROOT, env=ENVIRONMENT)


def test_the_man_page_has_an_entry_for_each_option_and_no_other():
    page = (ROOT / "server/packaging/cmaesd.8").read_text().replace("\\-", "-")
    options = re.findall(r"^  (--[a-z-]+)", output_of(CMAESD, "--help"), re.M)
    assert "--listen" in options
    assert re.findall(r"^\.TP\n\.BI? (--[a-z-]+)", page, re.M) == options


def test_install_obeys_prefix_and_destdir(tmp_path):
    make("install", "PREFIX=/opt/lab", f"DESTDIR={tmp_path}/a stage")
    prefix = tmp_path / "a stage/opt/lab"
    assert all(prefix in path.parents for path in tmp_path.rglob("*") if path.is_file())
    assert output_of(prefix / "bin/cmaesd", "--version").startswith("cmaesd ")
    for name in ("bin/cmaes", "share/man/man1/cmaes.1", "share/man/man8/cmaesd.8"):
        assert (prefix / name).is_file()
    assert (prefix / "share/doc/cmaesd/docs/../server/packaging/haproxy.cfg").is_file()
    unit = (prefix / "lib/systemd/system/cmaesd.service").read_text()
    assert "\nExecStart=/opt/lab/bin/cmaesd " in unit


FAKE_APT = """#!/bin/sh
echo "$*" >> "$ARCHIVE/calls"
case $1 in
download) cp "$ARCHIVE/$3"_*.deb . ;;
install) printf 'Inst %s (2 stable)\\n' 'libc6 [1]' libanswer1 haproxy ;;
esac
"""
ON_DEBIAN = pytest.mark.skipif(not shutil.which("dpkg-deb"), reason="not a Debian system")


def publish(archive, package, path, file):
    """Makes a package that holds this one file."""
    root = archive / package
    output_of("install", "-D", file, root / path)
    (root / "DEBIAN").mkdir()
    (root / "DEBIAN").chmod(0o755)
    (root / "DEBIAN/control").write_text(f"Package: {package}\nVersion: 1\nArchitecture: all\n")
    output_of("dpkg-deb", "--build", root, archive / f"{package}_1.deb")


def unpack_twice(archive, missing):
    """On a PATH that lacks one of the tools. Returns what apt-get was asked."""
    path = archive / "path"
    path.mkdir()
    programs = "cat cp dpkg-deb find grep id install ldd mktemp rm sed tar"
    for name in programs.split():
        (path / name).symlink_to(shutil.which(name))
    for name in {"apt-get", "haproxy", "nginx", "promtool"} - {missing}:
        (path / name).write_text(FAKE_APT)
        (path / name).chmod(0o755)
    script = ROOT / "server/packaging/dependencies.sh"
    environment = {"PATH": str(path), "ARCHIVE": str(archive)}
    for _ in range(2):
        output_of(script, "unpack", "the tools", cwd=archive, env=environment)
    return (archive / "calls").read_text().splitlines()


@ON_DEBIAN
def test_servers_that_the_tests_need_are_unpacked_and_not_installed(tmp_path):
    """From an archive in which only prometheus has promtool."""
    publish(tmp_path, "prometheus", "usr/bin/promtool", shutil.which("true"))
    assert unpack_twice(tmp_path, "promtool") == [
        "download -qq promtool",
        "download -qq prometheus",
    ]
    assert [path.name for path in (tmp_path / "the tools").iterdir()] == ["promtool"]
    assert os.access(tmp_path / "the tools/promtool", os.X_OK)


@ON_DEBIAN
@pytest.mark.skipif(os.path.exists("/usr/sbin/haproxy"), reason="the host's own would be used")
def test_a_server_is_unpacked_with_the_libraries_that_the_host_lacks(tmp_path):
    library, program = tmp_path / "libanswer.so.1", tmp_path / "program"
    compiler = ["cc", "-xc", "-", "-xnone", "-o"]
    shared = ["-shared", f"-Wl,-soname,{library.name}"]
    output_of(*compiler, library, *shared, input="int answer(void) { return 40; }")
    main = "int answer(void); int main(int count, char **_) { return answer() + count; }"
    output_of(*compiler, program, library, input=main)
    publish(tmp_path, "libanswer1", f"usr/lib/{library.name}", library)
    publish(tmp_path, "haproxy", "usr/sbin/haproxy", program)
    assert unpack_twice(tmp_path, "haproxy") == [
        "download -qq haproxy",
        "install -s --no-install-recommends haproxy",
        "download -qq libanswer1",
    ]
    assert subprocess.run([tmp_path / "the tools/haproxy", "one argument"]).returncode == 42


def check_first_experiment(root):
    outside = {"cwd": root, "env": {"PATH": f"{root}/usr/bin:{os.defpath}"}}
    command = [root / "usr/bin/cmaesd", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **outside) as daemon:
        try:
            url = daemon.stdout.readline().split()[-1]
            output_of("sh", "-ec", EXPERIMENT.replace("localhost:8420", url), **outside)
            cmaes = root / "usr/bin/cmaes"
            assert "7.5" in output_of(cmaes, "--url", url, "status", "espresso", **outside)
            assert "<title>" in output_of("curl", "-fsS", url, **outside)
        finally:
            daemon.terminate()
    assert daemon.returncode == 0


def check_install_and_purge(package, root, database):
    """With the real dpkg, in a root of its own. Only the making of the user is a stand-in."""
    for folder in ("var/lib/dpkg", "var/lib/cmaesd", "stand-ins"):
        (root / folder).mkdir(parents=True)
    (root / "stand-ins/systemd-sysusers").symlink_to(shutil.which("true"))
    kept = root / "var/lib/cmaesd/cmaesd.db"
    shutil.copy(database, kept)
    environment = {"PATH": f"{root}/stand-ins:/usr/sbin:/sbin:{os.defpath}"}
    force = "--force-depends,not-root,script-chrootless"
    dpkg = ["dpkg", f"--root={root}", f"--log={root}/dpkg.log", force]

    output_of(*dpkg, "--install", package, env=environment)
    assert (root / "etc/default/cmaesd").is_file()
    output_of(*dpkg, "--purge", "cmaesd", env=environment)
    assert not (root / "etc/default/cmaesd").exists()
    assert not (root / "usr/bin/cmaesd").exists()
    assert kept.read_bytes() == database.read_bytes()


@ON_DEBIAN
def test_the_package_runs_the_first_experiment_and_a_purge_keeps_its_results(tmp_path):
    make("deb", f"DEB_DIR={tmp_path}")
    (package,) = tmp_path.glob("*.deb")
    depends = output_of("dpkg-deb", "--field", package, "Depends")
    assert "libmicrohttpd" in depends
    assert "libcurl" in depends
    output_of("dpkg-deb", "-x", package, tmp_path / "unpacked")
    check_first_experiment(tmp_path / "unpacked")
    check_install_and_purge(package, tmp_path / "root", tmp_path / "unpacked/cmaesd.db")
