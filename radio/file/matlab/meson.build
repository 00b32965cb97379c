helper_folder = get_option('libexecdir') / 'ampwatch'
helper_arguments = [
  '-DAW_HELPER_FOLDER="@0@"'.format(helper_folder),
  '-DAW_INSTALLED_HELPER_FOLDER="@0@"'.format(get_option('prefix') / helper_folder),
]

matlab_helper = executable('ampwatch-matlab',
  'helper.c', 'variables.c', 'watchdog.c',
  '../array.c', '../buffer.c', '../tuning.c',
  '../../bytes.c', '../../clock.c', '../../samples.c', '../../text.c',
  dependencies: [
    dsp,
    dependency('hdf5', method: 'pkg-config', include_type: 'system'),
    dependency('matio'),
  ],
  install: true,
  install_dir: helper_folder,
)
