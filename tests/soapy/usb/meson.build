# Stand-ins for the libraries under the real drivers. They take the real ones' headers and names.
stand_ins = {
  'hackrf': {'header': 'libhackrf/hackrf.h', 'soversion': '0', 'sources': ['hackrf.cpp']},
  'iio': {'header': 'iio.h', 'soversion': '0', 'sources': ['iio.cpp']},
  'ad9361': {'header': 'iio.h', 'soversion': '0', 'sources': ['ad9361.cpp']},
  'bladeRF': {
    'header': 'libbladeRF.h',
    'soversion': '2',
    'sources': ['bladerf.cpp', 'bladerf_unsupported.cpp'],
  },
}

foreach name, stand_in : stand_ins
  if cc.has_header(stand_in['header'])
    shared_library(name, stand_in['sources'],
      soversion: stand_in['soversion'],
      dependencies: playback,
      override_options: like_a_driver,
    )
  endif
endforeach
