ampwatch = executable('ampwatch',
  files(
    'main.c',
    'tail.c',
    'terminal.c',
  ),
  dependencies: daemon,
  install: true,
)
