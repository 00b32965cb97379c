#include "radio/file/formats.h"

#include <string.h>
#include <strings.h>

#define SIGNATURE(bytes) .signature = (bytes), .signature_bytes = sizeof(bytes) - 1

#define EXPORT "export its samples as .mat or .csv"
#define UNPACK "unpack it first"

const aw_file_format aw_raw_format = {.name = "raw samples", .open = aw_raw_open};

/* The first row that fits counts. */
/* clang-format off */
static const aw_file_format formats[] = {
    {"a SigMF recording", .claims = aw_sigmf_claims, .has_file = aw_sigmf_has_file,
     .recognise = aw_sigmf_recognise, .open = aw_sigmf_open, .needs_seeking = true},
    {"a WAV file", "wav", ".wav .rf64 .w64 ", .recognise = aw_wav_recognise, .open = aw_wav_open},
    {"a NumPy array", "npy", ".npy ", SIGNATURE("\x93NUMPY"), .open = aw_npy_open},
    {"a MATLAB file", "mat", ".mat ", SIGNATURE("MATLAB "), .open = aw_matlab_open,
     .needs_seeking = true, .has_variables = true},
    {"a Rohde & Schwarz iq-tar file", "iq.tar", ".iq.tar ", .recognise = aw_iq_tar_recognise,
     .open = aw_iq_tar_open, .needs_seeking = true},
    {"an NI TDMS file", "tdms", ".tdms ", SIGNATURE("TDSm"), .open = aw_tdms_open,
     .needs_seeking = true, .has_variables = true},
    {"an SDRangel recording", "sdriq", ".sdriq ", .recognise = aw_sdriq_recognise,
     .open = aw_sdriq_open},
    {"a GNU Radio recording with detached headers", .claims = aw_gnuradio_detached_claims,
     .has_file = aw_gnuradio_detached_has_file, .open = aw_gnuradio_detached_open},
    {"a GNU Radio recording with headers", "gnuradio", .recognise = aw_gnuradio_recognise,
     .open = aw_gnuradio_open, .takes_sample_format = true},

    {"a NumPy archive", .extensions = ".npz ", .remedy = "unzip it, and name the .npy file inside"},
    {"a Python pickle", .extensions = ".pkl .pickle ", .remedy = "save it with numpy.save()"},
    {"an Octave text file", SIGNATURE("# Created by Octave"), .remedy = "save it with save -v7"},
    {"an Octave binary file", SIGNATURE("Octave-1-"), .remedy = "save it with save -v7"},
    {"a MATLAB baseband file", .extensions = ".bb ", .remedy = EXPORT},
    {"an HDF5 file", .extensions = ".h5 .hdf5 .hdf ", SIGNATURE("\x89HDF\r\n"),
     .remedy = "save its samples as .npy or .mat"},
    {"the index of an NI TDMS file", .extensions = ".tdms_index ", SIGNATURE("TDSh"),
     .remedy = "name the .tdms file itself"},
    {"a SigMF collection", .extensions = ".sigmf-collection ",
     .remedy = "name one of its recordings"},
    {"a Rohde & Schwarz waveform", .extensions = ".wv ", SIGNATURE("{TYPE:"),
     .remedy = "convert it to .iq.tar"},
    {"a Rohde & Schwarz IQW file", .extensions = ".iqw ",
     .remedy = "convert it to .iq.tar, or pass --format cf32 if it was saved as IQIQ, not IIQQ"},
    {"a Rohde & Schwarz stream", .extensions = ".iqx .aid .riq ",
     .remedy = "convert it to .iq.tar"},
    {"a Keysight SDF file", .extensions = ".sdf ", .remedy = EXPORT},
    {"an instrument's waveform", .extensions = ".wfm .wfmx .isf .trc ", .remedy = EXPORT},
    {"a Tektronix TIQ file", .extensions = ".tiq .iqt ", SIGNATURE("<DataFile "), .remedy = EXPORT},
    {"a Tektronix SIQ file", .extensions = ".siq .siqh .siqd ", SIGNATURE("RSASIQHT"),
     .remedy = EXPORT},
    {"a Tektronix R3F file", .extensions = ".r3f .r3a .r3h ", .remedy = EXPORT},
    {"a LitePoint waveform", .extensions = ".iqvsa .iqvsg ", .remedy = EXPORT},
    {"an Anritsu capture", .extensions = ".dgz .wvd .wvi ", .remedy = EXPORT},
    {"an Aaronia RTSA file", .extensions = ".rtsa ", SIGNATURE("DSFH"), .remedy = EXPORT},
    {"a Midas BLUE file", .extensions = ".blue .cdif .prm ", SIGNATURE("BLUE"),
     .remedy = "convert it to SigMF"},
    {"a VITA 49 stream", .extensions = ".vrt .vita49 .vita ", SIGNATURE("VRLP"),
     .remedy = "convert it to SigMF"},
    {"a SatDump recording", .extensions = ".ziq ", SIGNATURE("ZIQ_"),
     .remedy = "record as cs16 or WAV"},
    {"a FLAC file", .extensions = ".flac ", SIGNATURE("fLaC"), .remedy = "convert it to WAV"},
    {"lossy audio", .extensions = ".ogg .mp3 .opus ", SIGNATURE("OggS"),
     .remedy = "record the baseband as WAV"},
    {"a packet capture", .extensions = ".pcap .cap ", SIGNATURE("\xD4\xC3\xB2\xA1"),
     .remedy = "open it in Wireshark, since it holds frames and no samples"},
    {"a packet capture", SIGNATURE("\x4D\x3C\xB2\xA1"),
     .remedy = "open it in Wireshark, since it holds frames and no samples"},
    {"a packet capture", .extensions = ".pcapng ", SIGNATURE("\x4D\x3C\x2B\x1A"),
     .signature_offset = 8, .remedy = "open it in Wireshark, since it holds frames and no samples"},
    {"a spreadsheet", .extensions = ".xlsx .xls .ods ", SIGNATURE("\xD0\xCF\x11\xE0"),
     .remedy = "save it as CSV"},
    {"a Parquet table", .extensions = ".parquet ", SIGNATURE("PAR1"),
     .remedy = "save it as .npy or CSV"},
    {"a gzip file", .extensions = ".gz .tgz ", SIGNATURE("\x1F\x8B\x08"),
     .remedy = UNPACK ", or pipe it in through zcat"},
    {"an xz file", .extensions = ".xz ", SIGNATURE("\xFD" "7zXZ"),
     .remedy = UNPACK ", or pipe it in through xzcat"},
    {"a Zstandard file", .extensions = ".zst ", SIGNATURE("\x28\xB5\x2F\xFD"),
     .remedy = UNPACK ", or pipe it in through zstdcat"},
    {"a bzip2 file", .extensions = ".bz2 ", SIGNATURE("1AY&SY"), .signature_offset = 4,
     .remedy = UNPACK ", or pipe it in through bzcat"},
    {"a zip archive", .extensions = ".zip ", SIGNATURE("PK\3\4"), .remedy = UNPACK},
    {"a 7-Zip archive", .extensions = ".7z ", SIGNATURE("7z\xBC\xAF"), .remedy = UNPACK},
    {"a RAR archive", .extensions = ".rar ", SIGNATURE("Rar!\x1A"), .remedy = UNPACK},
    {"a tar archive", .extensions = ".tar ", SIGNATURE("ustar"), .signature_offset = 257,
     .remedy = UNPACK ", unless it is SigMF or iq-tar, which cannot be read from a pipe"},
    {"a Git LFS pointer", SIGNATURE("version https://git-lfs"),
     .remedy = "fetch the recording itself with git lfs pull"},

    {"a text file", "csv", ".csv .txt .tsv ", .recognise = aw_csv_recognise, .only_a_guess = true,
     .open = aw_csv_open},
};
/* clang-format on */

static const aw_file_format *const formats_end = formats + sizeof formats / sizeof *formats;

const aw_file_format *aw_file_format_by_option(const char *option)
{
    for (const aw_file_format *format = formats; option && format < formats_end; format++) {
        if (format->option && strcasecmp(format->option, option) == 0)
            return format;
    }
    return NULL;
}

const aw_file_format *aw_file_format_by_claim(const aw_source_config *config)
{
    for (const aw_file_format *format = formats; format < formats_end; format++) {
        if (format->claims && format->claims(config))
            return format;
    }
    return NULL;
}

static bool has_extension(const char *path, const char *extensions)
{
    const size_t path_length = strlen(path);
    for (const char *one = extensions; one && *one; one += strcspn(one, " ") + 1) {
        const size_t length = strcspn(one, " ");
        if (length <= path_length && strncasecmp(path + path_length - length, one, length) == 0)
            return true;
    }
    return false;
}

const aw_file_format *aw_file_format_by_extension(const char *path)
{
    for (const aw_file_format *format = formats; format < formats_end; format++) {
        if (has_extension(path, format->extensions))
            return format;
    }
    return NULL;
}

static bool has_signature(const aw_buffer *head, const aw_file_format *format)
{
    return format->signature && head->size >= format->signature_offset + format->signature_bytes &&
           memcmp(head->data + format->signature_offset, format->signature,
                  format->signature_bytes) == 0;
}

const aw_file_format *aw_file_format_by_content(const aw_file *file)
{
    for (const aw_file_format *format = formats; format < formats_end; format++) {
        if (format->recognise ? format->recognise(file) : has_signature(&file->input, format))
            return format;
    }
    return NULL;
}

bool aw_formats_have_file(const char *input, const char *path)
{
    for (const aw_file_format *format = formats; format < formats_end; format++) {
        if (format->has_file && format->has_file(input, path))
            return true;
    }
    return false;
}
