!> The external PPND(P) that AS 177 and AS R94 call, in REAL: computed in double and rounded once.
real(real32) function ppnd(p)
   use, intrinsic :: iso_fortran_env, only: real32
   use normscores_kinds, only: wp
   use normscores_as111, only: core => ppnd
   implicit none (type, external)
   real(real32), intent(in) :: p
   integer :: ifault

   ppnd = real(core(real(p, wp), ifault), real32)
end function ppnd
