foreach name : ['config_file', 'levels', 'pipeline', 'spool', 'timeline', 'watchdog']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [daemon, cmocka]),
    suite: name in ['pipeline', 'spool'] ? ['daemon', 'threads'] : 'daemon',
    timeout: 600,
  )
endforeach
