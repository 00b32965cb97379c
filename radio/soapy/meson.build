soapy_sources = files(
  'abilities.c',
  'continuity.c',
  'device.c',
  'library.c',
  'setup.c',
  'stream.c',
  'survey.c',
)
