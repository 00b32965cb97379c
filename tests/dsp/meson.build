support = static_library('dsp_support', 'support.c', dependencies: [dsp, cmocka])

foreach name : [
  'ampdu', 'diagnosis', 'fec', 'formats', 'kernels', 'measurement', 'pa', 'round_trip',
  'sensitivity', 'stages', 'streams', 'tracker',
]
  test(name,
    executable('test_' + name, 'test_' + name + '.c',
      link_with: support,
      dependencies: [dsp, cmocka, dependency('jansson')],
    ),
    suite: 'dsp',
  )
endforeach
