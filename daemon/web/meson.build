web_dependencies = [dependency('libmicrohttpd')]

web_sources = files('listener.c')
