test('canceller',
  executable('test_canceller', 'test_canceller.c',
    include_directories: root,
    dependencies: [public_interface, cmocka, cc.find_library('m')],
  ),
  suite: 'library',
)
