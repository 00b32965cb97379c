ipc_dependencies = [dsp, dependency('jansson'), dependency('libzmq')]

ipc = declare_dependency(
  link_with: static_library('ipc',
    files(
      'address.c',
      'alert_record.c',
      'counters.c',
      'frame_line.c',
      'health_record.c',
      'json.c',
      'lock.c',
      'packet_record.c',
      'publisher.c',
      'record.c',
      'status_record.c',
      'subscriber.c',
    ),
    dependencies: ipc_dependencies,
  ),
  dependencies: ipc_dependencies,
)
