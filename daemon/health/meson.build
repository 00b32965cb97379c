health_dependencies = [dependency('sqlite3')]

health_sources = files(
  'alerts.c',
  'baseline.c',
  'blame.c',
  'clerk.c',
  'estimate.c',
  'health.c',
  'history.c',
  'list.c',
  'registry.c',
  'report.c',
  'rollups.c',
  'roster.c',
  'schema.c',
  'service.c',
  'settings.c',
  'snapshot.c',
  'store.c',
  'tables.c',
  'transmitter.c',
  'vendors.c',
)
