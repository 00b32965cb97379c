if not add_languages('cpp', native: false, required: get_option('tests'))
  subdir_done()
endif

# Without sanitizers, like a real driver, so that SoapySDRServer can load it too.
like_a_driver = ['cpp_std=c++17', 'optimization=1', 'debug=false', 'b_sanitize=none']

playback = declare_dependency(
  link_with: static_library('playback',
    files('playback.cpp', 'profile.cpp'),
    include_directories: root,
    dependencies: dependency('SoapySDR'),
    override_options: like_a_driver,
  ),
  include_directories: root,
  dependencies: [dependency('SoapySDR'), dependency('threads')],
)

shared_module('replay', 'module.cpp', dependencies: playback, override_options: like_a_driver)

subdir('usb')
