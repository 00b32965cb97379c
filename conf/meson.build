conf_dir = get_option('prefix') / get_option('sysconfdir') / 'ampwatch'

# With a pristine copy of the settings, since installing again never overwrites a user's.
install_data('ampwatch.conf', 'prometheus-rules.yml', install_dir: get_option('datadir') / 'ampwatch')
meson.add_install_script('install_config.sh', files('ampwatch.conf'), conf_dir)
