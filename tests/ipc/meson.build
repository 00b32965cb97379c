foreach name : ['json', 'packet_record', 'publisher']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [ipc, cmocka]),
    suite: 'ipc',
  )
endforeach
