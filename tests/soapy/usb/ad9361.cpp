/* Stands in for libad9361, with which SoapyPlutoSDR loads a filter for a rate that it has set. */
extern "C" int ad9361_set_bb_rate(void *, unsigned long)
{
    return 0;
}
