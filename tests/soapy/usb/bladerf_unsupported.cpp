/* The rest of what SoapyBladeRF links to. It binds every name when it is loaded, but receiving
 * needs none of these, so they fail whatever their arguments. */

constexpr int unsupported = -8; /* BLADERF_ERR_UNSUPPORTED */

#define UNSUPPORTED(name)                                                                          \
    extern "C" int bladerf_##name()                                                                \
    {                                                                                              \
        return unsupported;                                                                        \
    }

UNSUPPORTED(device_reset)
UNSUPPORTED(erase_stored_fpga)
UNSUPPORTED(expansion_attach)
UNSUPPORTED(expansion_get_attached)
UNSUPPORTED(expansion_gpio_dir_masked_write)
UNSUPPORTED(expansion_gpio_dir_read)
UNSUPPORTED(expansion_gpio_dir_write)
UNSUPPORTED(expansion_gpio_masked_write)
UNSUPPORTED(expansion_gpio_read)
UNSUPPORTED(expansion_gpio_write)
UNSUPPORTED(flash_firmware)
UNSUPPORTED(flash_fpga)
UNSUPPORTED(fpga_version)
UNSUPPORTED(fw_version)
UNSUPPORTED(get_correction)
UNSUPPORTED(get_fpga_size)
UNSUPPORTED(get_gain_stage)
UNSUPPORTED(get_gain_stage_range)
UNSUPPORTED(get_loopback)
UNSUPPORTED(get_rfic_register)
UNSUPPORTED(get_rfic_rssi)
UNSUPPORTED(get_rfic_temperature)
UNSUPPORTED(jump_to_bootloader)
UNSUPPORTED(lms_read)
UNSUPPORTED(lms_write)
UNSUPPORTED(load_fpga)
UNSUPPORTED(set_correction)
UNSUPPORTED(set_gain_stage)
UNSUPPORTED(set_loopback)
UNSUPPORTED(set_lpf_mode)
UNSUPPORTED(set_rfic_register)
UNSUPPORTED(set_sampling)
UNSUPPORTED(sync_tx)
UNSUPPORTED(xb200_get_path)
UNSUPPORTED(xb200_set_filterbank)
UNSUPPORTED(xb200_set_path)
