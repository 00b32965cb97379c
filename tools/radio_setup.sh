# shellcheck shell=bash
# shellcheck disable=SC2154  # root comes from common.sh
# Gives the radio that ampwatchd's arguments name what it needs: a driver, images and permission.

udev_rules=60-ampwatch.rules
udev_folders=(/etc/udev/rules.d /usr/local/lib/udev/rules.d /lib/udev/rules.d)
usrp_images=${UHD_IMAGES_DIR:-/usr/share/uhd/images}

# Leaves ASCII without quotes, whatever the encoding and the line ends. A driver's name needs no more.
plain_text() {
    LC_ALL=C tr '\r' '\n' | LC_ALL=C tr -d "\\000\\200-\\377\"'"
}

# Prints the value of --input, from the arguments or else from the file that --config names.
input_in() {
    local input="" config=""
    while (($#)); do
        case $1 in
        --input) input=${2:-} ;;
        --input=*) input=${1#*=} ;;
        --config) config=${2:-} ;;
        --config=*) config=${1#*=} ;;
        esac
        shift
    done
    [[ -n $input || ! -f $config ]] ||
        input=$(plain_text <"$config" | sed -n 's/^\s*input\s*[=:]\s*//Ip' | tail -n 1)
    printf '%s\n' "$input"
}

# Prints the driver that an input needs on this machine, if it names one.
driver_of() {
    if [[ $1 =~ ^soapy:(.*[,\ ])?driver=([a-z]+) ]]; then
        printf '%s\n' "${BASH_REMATCH[2]}"
    elif [[ $1 =~ ^soapy:(.*[,\ ])?remote= ]]; then
        echo remote
    elif [[ $1 =~ ^soapy:([a-z]+)[[:space:]]*$ ]]; then
        printf '%s\n' "${BASH_REMATCH[1]}"
    fi
}

# Without these a B2xx is not even found. A networked USRP needs none, so a failure is not fatal.
fetch_usrp_images() {
    [[ ! -f $usrp_images/usrp_b200_fw.hex ]] || return 0
    say "downloading the images for a USRP B2xx to $usrp_images"
    as_root uhd_images_downloader --types b2xx --install-location "$usrp_images" </dev/null >&2 ||
        say "that failed; a B2xx will not be found until you run: sudo uhd_images_downloader -t b2xx"
}

install_udev_rules() {
    command -v udevadm >/dev/null || return 0
    local folder
    for folder in "${udev_folders[@]}"; do
        [[ ! -f $folder/$udev_rules ]] || return 0
    done
    say "installing ${udev_folders[0]}/$udev_rules, which gives USB radios to the group plugdev"
    {
        as_root install -D -m 644 "$root/systemd/$udev_rules" "${udev_folders[0]}/$udev_rules" &&
            as_root udevadm control --reload &&
            as_root udevadm trigger --subsystem-match=usb
    } >&2 || say "that failed; copy systemd/$udev_rules there as root, and replug the radio"
}

# set_up_radio [ampwatchd OPTION]...
set_up_radio() {
    local driver
    driver=$(driver_of "$(input_in "$@")")
    [[ -n $driver ]] || return 0
    install_missing "driver-$driver"
    [[ $driver != uhd ]] || fetch_usrp_images
    [[ $driver =~ ^(bladerf|hackrf|lime|plutosdr|uhd)$ ]] || return 0
    install_udev_rules
    ((EUID == 0)) || [[ " $(id -nG) " == *" plugdev "* ]] ||
        say "if the radio cannot be opened, run this and log in again: sudo adduser $(id -un) plugdev"
}
