add_languages('cpp', native: false)

soapy_module = shared_module('replay',
  files('module.cpp', 'playback.cpp', 'profile.cpp'),
  include_directories: root,
  dependencies: dependency('SoapySDR'),
  override_options: ['cpp_std=c++17', 'optimization=1', 'debug=false'],
)
