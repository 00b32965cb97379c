subdir('soapy')

radio_dependencies = [
  dsp,
  dependency('jansson'),
  dependency('libarchive'),
  dependency('libzmq'),
  dependency('sndfile'),
  dependency('SoapySDR'),
  dependency('threads'),
]

radio = declare_dependency(
  link_with: static_library('radio',
    files(
      'air.c',
      'bytes.c',
      'channel.c',
      'clock.c',
      'corrections.c',
      'notices.c',
      'raw.c',
      'samples.c',
      'sigmf/archive.c',
      'sigmf/files.c',
      'sigmf/metadata.c',
      'sigmf/recording.c',
      'simulated.c',
      'source.c',
      'text.c',
      'unpack.c',
      'wav.c',
      'zeromq.c',
    ),
    soapy_sources,
    dependencies: radio_dependencies,
  ),
  dependencies: radio_dependencies,
)
