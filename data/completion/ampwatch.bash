# Bash completion for ampwatch and ampwatchd. It reads their --help, so it knows every option.
# shellcheck shell=bash

_ampwatch() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local command=("${COMP_WORDS[0]/#\~/$HOME}") help words value
    COMPREPLY=()
    if [[ ${command[0]} != *ampwatchd ]] && ((COMP_CWORD > 1)); then
        command+=("${COMP_WORDS[1]}")
    fi
    help=$("${command[@]}" --help 2>/dev/null) || return 0

    # What the help calls the previous option's value, if it takes one.
    value=$(awk -v option="$previous" '/^  --/ && $1 == option && index($0, option " " $2) {
        print $2 }' <<<"$help")
    if [[ $value == *'|'* ]]; then
        words=${value//|/ }
    elif [[ -n $value ]]; then
        return 0
    elif [[ $current == -* ]]; then
        words=$(awk '/^  --/ { print $1 }' <<<"$help")
    else
        # The commands, or a command's requests.
        words=$(awk '/^  [a-z]/ { print $1 }' <<<"$help")
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

# Where nothing above applies, Bash offers file names.
complete -o default -F _ampwatch ampwatch ampwatchd
