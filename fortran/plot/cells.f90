!> Which points of a large plot can be told apart.
module normscores_cells
   use normscores_kinds, only: wp, ik
   use, intrinsic :: iso_c_binding, only: c_int8_t
   implicit none (type, external)
   private
   public :: mark_distinguishable

   integer, parameter :: cells = 4000  !! along each axis: finer than a screen or a printed page

contains

   !> The last point, and the first in each cell of a fine grid.
   pure subroutine mark_distinguishable(x, y, shown)
      real(wp), contiguous, intent(in) :: x(:), y(:)  !! x ascends, and the range of y is finite
      integer(c_int8_t), intent(out) :: shown(size(x, kind=ik))
      real(wp) :: bottom, height, width
      integer :: latest(0:cells), column, row  ! the column in which each row last had a point
      integer(ik) :: n, k

      n = size(x, kind=ik)
      bottom = minval(y)
      height = maxval(y) - bottom
      if (height <= 0.0_wp) height = 1.0_wp
      width = (x(n) - x(1))/real(cells, wp)
      latest = -1
      do k = 1, n
         column = int((x(k) - x(1))/width)
         row = int(((y(k) - bottom)/height)*real(cells, wp))
         shown(k) = merge(1_c_int8_t, 0_c_int8_t, latest(row) /= column .or. k == n)
         latest(row) = column
      end do
   end subroutine mark_distinguishable
end module normscores_cells
