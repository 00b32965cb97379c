scene = static_library('scene', 'health/scene.c', dependencies: [daemon, cmocka])

foreach path : [
  'health/test_access_points',
  'health/test_alerts',
  'health/test_places',
  'health/test_stability',
  'health/test_tracking',
  'history/test_store',
  'options/test_config_file',
  'pipeline/test_levels',
  'pipeline/test_pipeline',
  'pipeline/test_timeline',
  'service/test_watchdog',
  'util/test_background_writer',
]
  name = path.split('test_')[1]
  test(name,
    executable('test_' + name, path + '.c', link_with: scene, dependencies: [daemon, cmocka]),
    suite: name in ['background_writer', 'pipeline'] ? ['daemon', 'threads'] : 'daemon',
    timeout: 600,
  )
endforeach
