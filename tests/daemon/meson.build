foreach name : ['config_file', 'spool', 'timeline', 'watchdog']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [daemon, cmocka]),
    suite: 'daemon',
    timeout: 600,
  )
endforeach
