web_dependencies = [dependency('libmicrohttpd')]

web_sources = [
  files(
    'api.c',
    'assets.c',
    'connections.c',
    'history_api.c',
    'metrics.c',
    'server.c',
    'spectrum.c',
  ),
  custom_target('dashboard',
    input: files(
      'dashboard/chains.js',
      'dashboard/charts.js',
      'dashboard/detail.js',
      'dashboard/icon.svg',
      'dashboard/index.html',
      'dashboard/main.js',
      'dashboard/overview.js',
      'dashboard/style.css',
      'dashboard/text.js',
    ),
    output: 'dashboard.c',
    command: [find_program('python3'), files('embed.py'), '@OUTPUT@', '@INPUT@'],
  ),
]
