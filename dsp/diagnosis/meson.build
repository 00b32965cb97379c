diagnosis_sources = files(
  'diagnosis.c',
)
