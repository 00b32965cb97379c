foreach name : ['json', 'publisher']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [ipc, cmocka]),
    suite: 'ipc',
  )
endforeach
