dsp_dependencies = [cc.find_library('m')]

libampwatch = static_library('ampwatch',
  files(
    'error.c',
  ),
  include_directories: root,
  dependencies: dsp_dependencies,
)

dsp = declare_dependency(
  link_with: libampwatch,
  include_directories: root,
  dependencies: dsp_dependencies,
)
