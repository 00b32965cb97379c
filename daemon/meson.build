subdir('health')
subdir('web')

daemon_dependencies = [
  health_dependencies,
  web_dependencies,
  radio,
  ipc,
  dependency('inih'),
  dependency('libsystemd'),
  dependency('libuv'),
  dependency('threads'),
]

daemon = declare_dependency(
  link_with: static_library('daemon',
    files(
      'advice.c',
      'change.c',
      'claims.c',
      'command_line.c',
      'config_file.c',
      'configuration.c',
      'explanation.c',
      'flow.c',
      'inquiry.c',
      'intake.c',
      'log.c',
      'monitor.c',
      'options.c',
      'outlets.c',
      'outputs.c',
      'pipeline/bell.c',
      'pipeline/collector.c',
      'pipeline/detector.c',
      'pipeline/excerpt.c',
      'pipeline/levels.c',
      'pipeline/pipeline.c',
      'pipeline/reader.c',
      'pipeline/ring.c',
      'pipeline/thread.c',
      'pipeline/timeline.c',
      'pipeline/worker.c',
      'requests.c',
      'scribe.c',
      'selection.c',
      'service.c',
      'settings.c',
      'spool.c',
      'watchdog.c',
    ),
    health_sources,
    web_sources,
    dependencies: daemon_dependencies,
  ),
  dependencies: daemon_dependencies,
)

ampwatchd = executable('ampwatchd', 'main.c', dependencies: daemon, install: true)
