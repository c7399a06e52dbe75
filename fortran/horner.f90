!> Polynomial evaluation in the order that the published listings use.
module normscores_horner
   use normscores_kinds, only: wp
   implicit none (type, external)
   private
   public :: horner

contains

   pure function horner(coefficients, x) result(total)
      real(wp), intent(in) :: coefficients(:)  !! from the constant term up
      real(wp), intent(in) :: x
      real(wp) :: total
      integer :: k

      total = coefficients(size(coefficients))
      do k = size(coefficients) - 1, 1, -1
         total = coefficients(k) + x*total
      end do
   end function horner
end module normscores_horner
