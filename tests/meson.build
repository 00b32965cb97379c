cmocka = dependency('cmocka')

subdir('dsp')
