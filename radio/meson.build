subdir('file')
subdir('soapy')

radio_dependencies = [
  dsp,
  file_dependencies,
  dependency('libzmq'),
  dependency('SoapySDR'),
  dependency('threads'),
]

radio = declare_dependency(
  link_with: static_library('radio',
    files(
      'bytes.c',
      'channel.c',
      'clock.c',
      'corrections.c',
      'helper_process.c',
      'notices.c',
      'samples.c',
      'simulated/air.c',
      'simulated/simulated.c',
      'source.c',
      'source_config.c',
      'text.c',
      'unpack.c',
      'zeromq.c',
    ),
    file_sources,
    soapy_sources,
    c_args: helper_arguments,
    link_depends: matlab_helper,
    dependencies: radio_dependencies,
  ),
  dependencies: radio_dependencies,
)
