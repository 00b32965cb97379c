# The pages are filled from the programs' own help, so those must run here. Instrumented ones may not.
scdoc = find_program('scdoc', required: false)
instrumented = get_option('b_sanitize') != 'none' or get_option('fuzz')
if scdoc.found() and meson.can_run_host_binaries() and not instrumented
  pages = {'ampwatch.1': ampwatch, 'ampwatch.conf.5': ampwatchd, 'ampwatchd.8': ampwatchd}
  foreach page, program : pages
    custom_target(
      input: page + '.scd',
      output: page,
      command: [find_program('render.py'), '@INPUT@', program],
      capture: true,
      install: true,
      install_dir: get_option('mandir') / 'man' + page.split('.')[-1],
    )
  endforeach
endif
