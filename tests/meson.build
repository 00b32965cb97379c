subdir('dsp')
subdir('ipc')
subdir('daemon')
subdir('soapy')
