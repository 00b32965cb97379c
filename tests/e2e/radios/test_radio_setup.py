"""What a radio needs of the machine: packages, images, a udev rule and a group."""
import json
import os
import re

import pytest

from harness import BUILD, ROOT, run

RULES = ROOT / "systemd" / "60-ampwatch.rules"

# A machine with nothing installed, on which what would be done as root is only printed.
BARE_MACHINE = """set -euo pipefail
source "$1/tools/common.sh"
source "$1/tools/radio_setup.sh"
udev_folders=("$2/rules.d")
install_missing() { packages_for "$@"; }
as_root() { echo "$*"; }
udevadm() { false; }
set_up_radio "${@:3}" 2>&1"""


def set_up(folder, *arguments):
    return run("bash", "-c", BARE_MACHINE, "run", ROOT, folder, *arguments,
               env={**os.environ, "UHD_IMAGES_DIR": str(folder)}).stdout


@pytest.mark.parametrize("arguments, packages, on_usb", [
    (["--input", "soapy:driver=uhd,type=b200"], {"soapysdr-module-uhd", "uhd-host"}, True),
    (["--input=soapy:lime"], {"soapysdr-module-lms7", "limesuite-udev"}, True),
    (["--input", "soapy:serial=1, driver=bladerf"], {"soapysdr-module-bladerf", "bladerf"}, True),
    (["--input", "soapy:driver=remote,remote:driver=uhd"], {"soapysdr-module-remote"}, False),
    (["--input", "soapy:remote=roof,remote:driver=lime"], {"soapysdr-module-remote"}, False),
    (["--input", "soapy:serial=1"], set(), False), ([], set(), False)])
def test_run_installs_what_the_radio_needs(tmp_path, arguments, packages, on_usb):
    done = set_up(tmp_path, *arguments)
    assert {line for line in done.splitlines() if " " not in line} == packages
    assert (f"{RULES} {tmp_path}/rules.d/" in done) == ("udevadm trigger" in done) == on_usb
    assert ("uhd_images_downloader --types b2xx" in done) == ("uhd-host" in packages)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_run_reads_the_configuration_and_does_nothing_twice(tmp_path, encoding):
    (tmp_path / "conf").write_text('input = "soapy:driver=uhd"\r\n#input = sim\r\n', encoding)
    (tmp_path / "usrp_b200_fw.hex").touch()
    (tmp_path / "rules.d").mkdir()
    (tmp_path / "rules.d" / RULES.name).touch()
    done = set_up(tmp_path, "--config", tmp_path / "conf")
    assert "uhd-host" in done and "images" not in done and "udev" not in done


def test_the_rule_gives_every_known_radio_to_a_group_of_the_service():
    rule = r'^ATTR{idVendor}=="(\w+)", ATTR{idProduct}=="(\w+)", MODE="0660", GROUP="plugdev"$'
    granted = set(re.findall(rule, RULES.read_text(), re.M))
    known = re.findall(r"{0x(\w+), 0x(\w+),", (ROOT / "radio" / "soapy" / "remedy.c").read_text())
    assert granted == set(known) >= {("2cf0", "5246"), ("2cf0", "5250"), ("1d50", "6066")}
    assert "\nSupplementaryGroups=plugdev\n" in (BUILD / "systemd/ampwatchd.service").read_text()
    assert "\ng plugdev -\n" in (ROOT / "systemd" / "ampwatch.sysusers").read_text()
    installed = json.loads((BUILD / "meson-info" / "intro-installed.json").read_text())
    assert installed[str(RULES)].endswith(f"/lib/udev/rules.d/{RULES.name}")
