subdir('dsp')
subdir('ipc')
subdir('daemon')
