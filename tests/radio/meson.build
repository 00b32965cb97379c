foreach path : [
  'soapy/test_continuity',
  'soapy/test_remedy',
  'simulated/test_air',
  'test_channel',
  'test_samples',
  'test_text',
]
  name = path.split('test_')[1]
  test(name,
    executable('test_' + name, path + '.c', dependencies: [radio, cmocka]),
    suite: 'radio',
  )
endforeach

executable('read_source', 'read_source.c', '../../tools/command/terminal.c',
  dependencies: daemon_parts,
)
