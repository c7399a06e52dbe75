# "meson test": the callers that check their own results. pytest runs the same programs.

tables = static_library('tables', 'tables.f90', build_by_default: false)
reference_data = meson.project_source_root() / 'reference_data'
caller = {'build_by_default': false, 'link_language': 'fortran', 'override_options': ['optimization=0']}

test(
  'the 57 published figures',
  executable('figures', 'figures.f90', link_with: tables, dependencies: normscores_dep, kwargs: caller),
  args: reference_data / 'published_tables.csv',
)
test('Fortran', executable('modern', 'modern.f90', dependencies: normscores_dep, kwargs: caller))
test('C', executable('header', 'header.c', dependencies: [normscores_dep, math], kwargs: caller))
test('NAG', executable('nag', 'nag_external.f', dependencies: dependency('normscores-nag'), kwargs: caller))

# The listings' bits include those of glibc's exp, log and pow. A REAL routine also rounds its argument.
same_bits = host_machine.cpu_family() == 'x86_64' and cc.get_define('__GLIBC__', prefix: '#include <stdio.h>') != ''
foreach name, edition : {
  'normscores-f77': [['-DT1=REAL*8', '-DT2=REAL*8'], same_bits ? '0' : '1e-10', '767'],
  'normscores-f77-single': [['-DT1=REAL', '-DT2=REAL'], '2e-6', '767'],
  'normscores-statlib': [['-DT1=REAL*8', '-DT2=REAL', '-DSTATLIB'], '2e-6', '714'],
}
  program = executable(
    name + '-caller',
    'listings.f90',
    'legacy.F',
    fortran_args: edition[0] + '-DNO_PROGRAM',
    link_with: tables,
    dependencies: dependency(name),
    kwargs: caller,
  )
  test(name, program, args: [reference_data / 'listing_outputs.csv', edition[1], edition[2]])
endforeach
