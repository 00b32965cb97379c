foreach name : ['air', 'channel', 'continuity', 'samples', 'text']
  test(name, executable('test_' + name, 'test_' + name + '.c', dependencies: [radio, cmocka]),
    suite: 'radio',
  )
endforeach

executable('read_source', 'read_source.c', '../../tools/terminal.c', dependencies: daemon)
