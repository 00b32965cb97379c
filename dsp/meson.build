dsp = declare_dependency(include_directories: root, dependencies: cc.find_library('m'))
