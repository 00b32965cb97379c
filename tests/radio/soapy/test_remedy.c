#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "radio/soapy/remedy.h"
#include "tests/testing.h"

enum { NOBODY = 65534 };

/* Holds a USB bus with one device, and is the working folder. */
static char root[] = "/tmp/ampwatch-usb-XXXXXX";
static aw_error remedy;

static void write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "we");
    assert_non_null(file);
    assert_true(fputs(text, file) >= 0 && fclose(file) == 0);
}

static void attach(const char *vendor, const char *product, mode_t mode)
{
    write_file("sys/bus/usb/devices/2-1/idVendor", vendor);
    write_file("sys/bus/usb/devices/2-1/idProduct", product);
    assert_int_equal(chmod("dev/bus/usb/002/017", mode), 0);
}

static int make_bus(void **state)
{
    (void)state;
    static const char *const folders[] = {"sys",
                                          "sys/bus",
                                          "sys/bus/usb",
                                          "sys/bus/usb/devices",
                                          "sys/bus/usb/devices/2-1",
                                          "sys/bus/usb/devices/2-1:1.0",
                                          "dev",
                                          "dev/bus",
                                          "dev/bus/usb",
                                          "dev/bus/usb/002"};
    /* Root may open anything. Where it cannot step down, the test that minds is skipped. */
    if (geteuid() == 0 && seteuid(NOBODY) != 0)
        print_message("running as root\n");
    assert_true(mkdtemp(root) && chdir(root) == 0);
    for (size_t i = 0; i < sizeof folders / sizeof *folders; i++)
        assert_int_equal(mkdir(folders[i], 0700), 0);
    write_file("sys/bus/usb/devices/2-1/busnum", "2\n");
    write_file("sys/bus/usb/devices/2-1/devnum", "17\n");
    write_file("dev/bus/usb/002/017", "");
    return 0;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

static int remove_bus(void **state)
{
    (void)state;
    const int removed = nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    return seteuid(getuid()) | removed;
}

static void a_radio_that_may_not_be_opened_is_named_with_its_device_file(void **state)
{
    (void)state;
    if (geteuid() == 0)
        skip();
    attach("2cf0\n", "5250\n", 0444);
    for (int named = 0; named < 2; named++) {
        assert_true(aw_remedy_from_usb(root, named ? "bladerf" : "", &remedy));
        assert_non_null(strstr(remedy.text, "permission for the bladeRF at /dev/bus/usb/002/017"));
    }
    assert_false(aw_remedy_from_usb(root, "hackrf", &remedy));
}

static void a_usrp_that_is_attached_but_not_found_may_lack_images(void **state)
{
    (void)state;
    attach("2500\n", "0020\n", 0660);
    assert_true(aw_remedy_from_usb(root, "uhd", &remedy));
    assert_non_null(strstr(remedy.text, "uhd_images_downloader"));
}

static void other_devices_and_a_missing_bus_explain_nothing(void **state)
{
    (void)state;
    attach("046d\n", "c077\n", 0444);
    assert_false(aw_remedy_from_usb(root, "", &remedy));
    assert_false(aw_remedy_from_usb("absent", "", &remedy));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_radio_that_may_not_be_opened_is_named_with_its_device_file),
        cmocka_unit_test(a_usrp_that_is_attached_but_not_found_may_lack_images),
        cmocka_unit_test(other_devices_and_a_missing_bus_explain_nothing),
    };
    return cmocka_run_group_tests(tests, make_bus, remove_bus);
}
