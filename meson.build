project('ampwatch', 'c',
  version: '0.1.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=c17', 'warning_level=2', 'optimization=3', 'debug=true'],
)

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-DAW_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments(
    '-Wshadow', '-Wvla', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wformat=2',
    '-Wno-psabi',  # notes about GCC 4.4's way of passing complex numbers
    # Samples are made finite on entry, so complex products need no recovery of infinities.
    '-fcx-limited-range', '-fno-math-errno',
    '-fno-semantic-interposition',  # lets a file inline its own public functions
  ),
  language: 'c',
)
root = include_directories('.')
doc_dir = get_option('datadir') / 'doc' / 'ampwatch'

subdir('dsp')
subdir('radio')
subdir('ipc')
subdir('daemon')
subdir('tools')
subdir('conf')
subdir('systemd')
subdir('data')
install_subdir('docs', install_dir: doc_dir)
# What the manual links to lies beside it, as it does in the source.
install_data('README.md', 'LICENSE', 'conf/ampwatch.conf', 'conf/prometheus-rules.yml', 'dsp/ampwatch.h',
  install_dir: doc_dir,
  preserve_path: true,
)

subdir('tests/fuzz')

cmocka = dependency('cmocka', required: get_option('tests'))
if cmocka.found()
  subdir('tests')
endif
