health_dependencies = [dependency('sqlite3')]

health_sources = files(
  'alerts.c',
  'baseline.c',
  'blame.c',
  'estimate.c',
  'health.c',
  'list.c',
  'registry.c',
  'report.c',
  'roster.c',
  'service.c',
  'settings.c',
  'transmitter.c',
  'vendors.c',
)
