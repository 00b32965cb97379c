completion_dir = get_option('datadir') / 'bash-completion' / 'completions'
install_data('ampwatch.bash', rename: 'ampwatch', install_dir: completion_dir)
install_symlink('ampwatchd', pointing_to: 'ampwatch', install_dir: completion_dir)
