#!/bin/sh
# Usage: install_config.sh FILE FOLDER
# For `meson install`, which would overwrite a user's settings if it copied the file itself.
set -eu
target=${DESTDIR:-}$2/${1##*/}
if [ -e "$target" ]; then
    echo "Keeping $target"
else
    echo "Installing $1 to ${target%/*}"
    install -D -m 644 "$1" "$target"
fi
