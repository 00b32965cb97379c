foreach name : ['address', 'disclosure', 'endpoint', 'json', 'packet_record']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [ipc, cmocka]),
    suite: 'ipc',
  )
endforeach
