wireshark_dir = get_option('libdir') / 'wireshark'

configure_file(
  input: 'extcap.in',
  output: 'ampwatch',
  configuration: {'bindir': get_option('prefix') / get_option('bindir')},
  install_dir: wireshark_dir / 'extcap',
  install_mode: 'rwxr-xr-x',
)
install_data('ampwatch.lua', install_dir: wireshark_dir / 'plugins')
