#!/bin/sh
# Finds, and on request installs, the Debian or Ubuntu packages that a make target needs.
#   dependencies.sh check|install GROUP...
#   dependencies.sh unpack FOLDER
set -eu

# group, package, and how to tell that it is there: a kind from is_present, and a name.
table='
build gcc command cc
build g++ command c++
build pkg-config command pkg-config
build libc6-dev header stdio.h
build libmicrohttpd-dev header microhttpd.h
build libgnutls28-dev header gnutls/gnutls.h
build libjansson-dev header jansson.h
build libsqlite3-dev header sqlite3.h
build liblapacke-dev header lapacke.h
build libopenblas-dev library openblas
build librandom123-dev header Random123/philox.h
build libutf8proc-dev header utf8proc.h
build libxxhash-dev header xxhash.h
build libcsv-dev header csv.h
build libzip-dev header zip.h
build libexpat1-dev header expat.h
build libxlsxwriter-dev header xlsxwriter.h
build libcurl4-openssl-dev header curl/curl.h
run curl command curl
deb dpkg-dev command dpkg-shlibdeps
python python3-venv module ensurepip
test libcmocka-dev library cmocka
test clang command clang
test libclang-rt-dev clang-runtime fuzzer
test curl command curl
test dpkg-dev command dpkg-shlibdeps
test git command git
test jq command jq
test ngspice command ngspice
test openssl command openssl
test sqlite3 command sqlite3
test nodejs command node
test chromium browser chromium
lint nodejs command node
lint npm command npm
test-full r-base-core command Rscript
test-full r-cran-curl r-package curl
test-full r-cran-jsonlite r-package jsonlite
test-full octave command octave-cli
test-full munge daemon munged
test-full slurmctld daemon slurmctld
test-full slurmd daemon slurmd
test-full slurm-client command sbatch
test-full libreoffice-calc command soffice
'

is_present() {
    case $1 in
    browser) command -v "$2" || command -v "$2-browser" || command -v google-chrome ;;
    clang-runtime) ls "$(clang -print-runtime-dir)/libclang_rt.$2"* ;;
    command) command -v "$2" ;;
    daemon) (PATH=$PATH:/usr/sbin && command -v "$2") ;;
    header) printf '#if !__has_include(<%s>)\n#error\n#endif\n' "$2" | cc -E - ;;
    library) pkg-config --exists "$2" ;;
    module) python3 -c "import $2" ;;
    r-package) Rscript -e "library($2)" ;;
    esac >/dev/null 2>&1
}

find_missing() {
    echo "$table" | while read -r group package kind name; do
        case " $* " in
        *" $group "*) [ -z "$group" ] || is_present "$kind" "$name" || echo "$package" ;;
        esac
    done | sort -u | tr '\n' ' ' | sed 's/ $//'
}

update_lists() {
    $sudo apt-get update -qq || echo "The package lists could not all be updated; trying with those at hand."
}

lacks_libraries() {
    ldd "$1" 2>/dev/null | grep -q 'not found'
}

# Unpacks the libraries that installing PACKAGE would add, and makes TARGET a script that runs FILE
# with them.
#   wrap FILE TARGET PACKAGE
wrap() {
    libraries=$(apt-get install -s --no-install-recommends "$3" | sed -n 's/^Inst \(lib[^ ]*\) (.*/\1/p')
    for library in $libraries; do
        extract "$library" || return
    done
    install -D "$1" "$2.files/program" &&
        find "$scratch" -name 'lib*.so.*' -exec cp -L {} "$2.files" \; &&
        ! (export LD_LIBRARY_PATH="$2.files" && lacks_libraries "$2.files/program") || return
    cat >"$scratch/wrapper" <<'END'
#!/bin/sh
LD_LIBRARY_PATH=$0.files exec "$0.files/program" "$@"
END
    install "$scratch/wrapper" "$2"
}

extract() {
    (cd "$scratch" && apt-get download -qq "$1" && dpkg-deb -x "$1"_*.deb .)
}

# Copies PROGRAM into FOLDER from the first PACKAGE that has it, which differs among releases.
#   unpack FOLDER PROGRAM PACKAGE...
unpack() {
    target=$1/$2 program=$2
    shift 2
    if is_present daemon "$program" || [ -x "$target" ]; then
        return
    fi
    if command -v apt-get >/dev/null; then
        echo "Unpacking $program into $target, without installing its package"
        scratch=$(mktemp -d)
        for lists in old new; do
            [ "$lists" = old ] || update_lists
            for package; do
                rm -f "$scratch"/*.deb
                extract "$package" 2>>"$scratch/log" || continue
                for file in "$scratch/usr/sbin/$program" "$scratch/usr/bin/$program"; do
                    [ -f "$file" ] || continue
                    if lacks_libraries "$file"; then
                        wrap "$file" "$target" "$package" 2>>"$scratch/log" || continue
                    else
                        install -D "$file" "$target"
                    fi
                    rm -rf "$scratch"
                    return
                done
            done
        done
        cat "$scratch/log" >&2
        rm -rf "$scratch"
    fi
    echo "The tests need $program. Install it, or put it on your PATH." >&2
    exit 1
}

sudo=
[ "$(id -u)" -eq 0 ] || sudo=sudo
action=$1
shift

# Installed, these packages would start servers, now and at every boot.
if [ "$action" = unpack ]; then
    unpack "$1" nginx nginx nginx-light
    unpack "$1" haproxy haproxy
    unpack "$1" promtool promtool prometheus
    exit 0
fi

missing=$(find_missing "$@")
[ -n "$missing" ] || exit 0

case "$missing $(grep -s '^ID=' /etc/os-release)" in
*chromium*ID=ubuntu)
    missing=$(echo "$missing" | sed 's/chromium/chromium-browser/')
    echo "Ubuntu's Chromium is a snap. Where snaps do not run, as in a container, install" >&2
    echo "Google Chrome instead: the browser tests also take google-chrome from PATH." >&2
    ;;
esac

if [ "$action" = check ] || ! command -v apt-get >/dev/null; then
    echo "Missing packages, by their Debian names: $missing" >&2
    echo "On Debian or Ubuntu, 'make run' installs them, or: sudo apt-get install $missing" >&2
    exit 1
fi

echo "Installing missing packages with ${sudo:+sudo }apt-get: $missing"
case $missing in
*munge* | *slurm*) echo "The packages of munge and Slurm enable system services, which the tests do not use." ;;
esac
update_lists
# shellcheck disable=SC2086 # one word per package
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
