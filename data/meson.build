subdir('completion')
subdir('examples')
subdir('man')
subdir('wireshark')
install_subdir('schemas', install_dir: get_option('datadir') / 'ampwatch')

# Where the installed manual's links look for them.
install_symlink('examples', pointing_to: '../examples', install_dir: doc_dir / 'data')
install_symlink('schemas', pointing_to: '../../../ampwatch/schemas', install_dir: doc_dir / 'data')
