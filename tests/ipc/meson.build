foreach path : [
  'record/test_address',
  'record/test_disclosure',
  'record/test_json',
  'record/test_packet_record',
  'zmq/test_endpoint',
]
  name = path.split('test_')[1]
  test(name,
    executable('test_' + name, path + '.c', dependencies: [ipc, cmocka]),
    suite: 'ipc',
  )
endforeach
