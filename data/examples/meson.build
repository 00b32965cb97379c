# Built as a user would build them: against the installed interface alone.
executable('subscriber', 'subscriber.c', dependencies: [dependency('libzmq'), dependency('jansson')])
executable('ofdm_receiver', 'ofdm_receiver.c', dependencies: [public_interface, cc.find_library('m')])

install_data('flowgraph.py', 'ofdm_receiver.c', 'subscriber.c', 'subscriber.py',
  install_dir: doc_dir / 'examples',
)
