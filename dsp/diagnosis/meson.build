diagnosis_sources = files(
  'diagnosis.c',
  'dsss.c',
  'hypothesis.c',
  'interleaving.c',
  'placement.c',
  'search.c',
  'short_training.c',
  'verifier.c',
)
