# shellcheck shell=bash
# What tools/run, tools/test, tools/lint and tools/fuzz share.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Standard output is left to the programs.
say() {
    printf '%s: %s\n' "${0##*/}" "$*" >&2
}

die() {
    say "$@"
    exit 1
}

# Prints the packages that tools/packages.txt lists for the purposes given.
packages_for() {
    local purpose
    for purpose in "$@"; do
        awk -v purpose="$purpose" '$1 == purpose { for (i = 2; i <= NF; i++) print $i }' \
            "$root/tools/packages.txt"
    done
}

# Runs a command as root, through sudo unless this is root.
as_root() {
    if ((EUID == 0)); then
        "$@"
    else
        sudo "$@"
    fi
}

install_missing() {
    if ! command -v apt-get >/dev/null; then
        say "this is not Debian; install the counterparts of tools/packages.txt yourself"
        return
    fi
    local package missing=() how=""
    for package in $(packages_for "$@"); do
        [[ $(dpkg-query -W -f='${db:Status-Status} ' "$package" 2>/dev/null) =~ (^| )installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        command -v sudo >/dev/null ||
            die "packages are missing and there is no sudo; as root, run: apt-get install ${missing[*]}"
        how="with sudo: "
    fi
    say "installing $how${missing[*]}"
    local apt=(as_root env DEBIAN_FRONTEND=noninteractive
        apt-get -qq -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0)
    "${apt[@]}" update </dev/null >&2 || say "the package lists could not be updated; trying anyway"
    "${apt[@]}" install --no-install-recommends "${missing[@]}" </dev/null >&2 ||
        die "installing failed; mend what apt reports above, and run this again"
}

# configure FOLDER [MESON OPTION]...
configure() {
    local folder=$root/$1 log
    shift
    [[ ! -f $folder/build.ninja ]] || (($# > 0)) || return 0
    [[ ! -f $folder/build.ninja ]] || set -- --reconfigure "$@"
    log=$(meson setup "$@" "$folder" "$root" 2>&1) || die "$log"
}

# compile FOLDER [NINJA TARGET]...
compile() {
    say "building in $1/"
    ninja -C "$root/$1" --quiet "${@:2}" </dev/null >&2
}

# Runs a command without address randomisation where that is allowed. Debian 12's sanitizers crash
# at random under the wider randomisation of newer kernels.
steadily() {
    if setarch --addr-no-randomize true 2>/dev/null; then
        setarch --addr-no-randomize "$@"
    else
        "$@"
    fi
}
