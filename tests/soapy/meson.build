if not add_languages('cpp', native: false, required: get_option('tests'))
  subdir_done()
endif

# Without sanitizers, like a real driver, so that SoapySDRServer can load it too.
shared_module('replay',
  files('module.cpp', 'playback.cpp', 'profile.cpp'),
  include_directories: root,
  dependencies: dependency('SoapySDR'),
  override_options: ['cpp_std=c++17', 'optimization=1', 'debug=false', 'b_sanitize=none'],
)
