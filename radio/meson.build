radio_dependencies = [dsp]

radio = declare_dependency(
  link_with: static_library('radio',
    files(
      'bytes.c',
      'channel.c',
      'clock.c',
      'raw.c',
      'samples.c',
      'source.c',
      'text.c',
      'unpack.c',
    ),
    dependencies: radio_dependencies,
  ),
  dependencies: radio_dependencies,
)
