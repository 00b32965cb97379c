foreach name : ['alerts', 'places', 'stability', 'store', 'tracking']
  test('health_' + name,
    executable('test_' + name, 'test_' + name + '.c', 'scene.c', dependencies: [daemon, cmocka]),
    suite: 'health',
    timeout: 600,
  )
endforeach
