conf_dir = get_option('prefix') / get_option('sysconfdir') / 'ampwatch'

# An example, so that installing again never overwrites a user's settings.
install_data('ampwatch.conf', 'prometheus-rules.yml', install_dir: get_option('datadir') / 'ampwatch')
install_emptydir(conf_dir)
