# One file makes both the unit and the template for several radios.
units = {
  'ampwatchd.service': {
    'description': 'Wi-Fi receiver and amplifier monitor',
    'config': 'ampwatch',
    'folder': 'ampwatch',
  },
  'ampwatchd@.service': {
    'description': 'Wi-Fi receiver and amplifier monitor (%i)',
    'config': '%i',
    'folder': 'ampwatch-%i',
  },
}

foreach name, unit : units
  configure_file(
    input: 'ampwatchd.service.in',
    output: name,
    configuration: unit + {
      'bindir': get_option('prefix') / get_option('bindir'),
      'confdir': conf_dir,
    },
    install_dir: 'lib/systemd/system',
  )
endforeach

configure_file(
  input: 'ampwatch-relay.service.in',
  output: '@BASENAME@',
  configuration: {'bindir': get_option('prefix') / get_option('bindir'), 'confdir': conf_dir},
  install_dir: 'lib/systemd/system',
)
install_data('ampwatch.sysusers', rename: 'ampwatch.conf', install_dir: 'lib/sysusers.d')
install_data('60-ampwatch.rules', install_dir: 'lib/udev/rules.d')
