daemon_dependencies = [radio, ipc, dependency('threads')]

daemon = declare_dependency(
  link_with: static_library('daemon',
    files(
      'command_line.c',
      'log.c',
      'options.c',
      'settings.c',
    ),
    dependencies: daemon_dependencies,
  ),
  dependencies: daemon_dependencies,
)
