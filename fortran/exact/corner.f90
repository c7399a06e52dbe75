!> Covariances among the lowest ranks, where the expansion in polynomials converges too slowly.
module normscores_corner
   use normscores_kinds, only: wp, ik
   use normscores_faults, only: fault_none, fault_no_memory
   use normscores_beta_grid, only: beta_grid, max_nodes, lay_grid, beta_weights, deviations
   use normscores_quantile, only: quantile, tail_quantiles, tail_edge
   use normscores_sums, only: dot
   implicit none (type, external)
   private
   public :: corner_covariances, in_corner, corner_entry

   integer, parameter, public :: corner_size = 19

   !> Too large for a small stack.
   type :: quadrature
      type(beta_grid) :: outer, inner
      real(wp), dimension(max_nodes, corner_size) :: weighted_deviation, u_power, v_power
      real(wp) :: drop(max_nodes, max_nodes)  !! X(i) - X(j), by inner and outer node
   end type quadrature

contains

   !> Whether two ranks are both among the lowest, or both among the highest.
   elemental logical function in_corner(i, j, n)
      integer(ik), intent(in) :: i, j, n

      in_corner = min(max(i, j), n + 1 - min(i, j)) <= corner_size
   end function in_corner

   !> The entry for two such ranks, by symmetry about both diagonals.
   pure real(wp) function corner_entry(corner, i, j, n)
      real(wp), intent(in) :: corner(corner_size, corner_size)
      integer(ik), intent(in) :: i, j, n

      if (i + j <= n + 1) then
         corner_entry = corner(min(i, j), max(i, j))
      else
         corner_entry = corner(n + 1 - max(i, j), n + 1 - min(i, j))
      end if
   end function corner_entry

   !> For i < j, U(i) = U(j) B with B ~ Beta(i, j - i) independent of U(j), so a covariance is a
   !> double integral. Every pair uses the same two grids, and the quantiles are computed once.
   pure subroutine corner_covariances(n, corner, status)
      integer(ik), intent(in) :: n
      real(wp), intent(out) :: corner(corner_size, corner_size)  !! (i, j) for i <= j and i + j <= n + 1
      integer, intent(out) :: status
      type(quadrature), allocatable :: work
      real(wp), dimension(max_nodes) :: weights, centred
      real(wp) :: total, centre, top
      integer :: last, j, count

      status = fault_none
      corner = 1.0_wp
      if (n == 1) return
      allocate (work, stat=status)
      if (status /= fault_none) then
         status = fault_no_memory
         return
      end if

      last = int(min(n, int(corner_size, ik)))
      top = real(last, wp)
      total = real(n + 1, wp)
      centre = min(top, 0.5_wp*total)
      call lay_grid(work%outer, centre, total - centre, least_a=1.0_wp, least_b=total - top, degree=2)
      call lay_grid(work%inner, 0.5_wp*top, 0.5_wp*top, least_a=1.0_wp, least_b=1.0_wp, degree=0)

      count = work%outer%count
      do j = 1, last
         call beta_weights(work%outer, real(j, wp), total - real(j, wp), weights)
         call deviations(work%outer, weights, centred)
         work%weighted_deviation(:count, j) = weights(:count)*centred(:count)
         corner(j, j) = dot(int(count, ik), work%weighted_deviation(:, j), centred)
      end do
      call add_drops(work, n, last, corner)
   end subroutine corner_covariances

   !> V(i,j) = V(j,j) + Cov(X(i) - X(j), X(j)). The difference is small, and so is its rounding error.
   pure subroutine add_drops(work, n, last, corner)
      type(quadrature), intent(inout) :: work
      integer(ik), intent(in) :: n
      integer, intent(in) :: last
      real(wp), intent(inout) :: corner(corner_size, corner_size)
      real(wp), parameter :: negligible = 1.0e-19_wp
      real(wp), dimension(max_nodes) :: log_inner, integral, weighted
      logical :: matters(max_nodes)
      integer(ik) :: inner, used
      integer :: outer, first, final, node, i, j

      inner = work%inner%count
      outer = work%outer%count
      ! The drop vanishes as B nears 1, so that tail ends sooner than its weights do.
      used = count(work%inner%v(:inner)**2 > negligible)
      !GCC$ novector
      do node = 1, int(used)
         log_inner(node) = log(work%inner%u(node))
      end do
      matters(:outer) = abs(work%weighted_deviation(:outer, 2)) > negligible
      do node = findloc(matters(:outer), .true., dim=1), outer
         call fill_drops(work%outer, node, work%inner, log_inner(:used), work%drop(:used, node))
      end do

      work%u_power(:inner, 1) = work%inner%width(:inner)*work%inner%u(:inner)
      work%v_power(:inner, 1) = work%inner%v(:inner)
      do i = 2, last - 1
         work%u_power(:inner, i) = work%u_power(:inner, i - 1)*work%inner%u(:inner)
         work%v_power(:inner, i) = work%v_power(:inner, i - 1)*work%inner%v(:inner)
      end do

      first = 1
      do j = 2, last
         matters(:outer) = abs(work%weighted_deviation(:outer, j)) > negligible
         first = max(first, findloc(matters(:outer), .true., dim=1))
         final = findloc(matters(:outer), .true., dim=1, back=.true.)
         call combine(work%drop(:, first:final), work%weighted_deviation(first:final, j), integral(:used))
         do i = 1, int(min(int(j - 1, ik), n + 1 - j))
            weighted(:used) = work%v_power(:used, j - i)*integral(:used)
            corner(i, j) = corner(j, j) + dot(used, work%u_power(:, i), weighted) &
                           /dot(inner, work%u_power(:, i), work%v_power(:, j - i))
         end do
      end do
   end subroutine add_drops

   pure subroutine fill_drops(outer, node, inner, log_inner, drop)
      type(beta_grid), intent(in) :: outer, inner
      integer, intent(in) :: node
      real(wp), contiguous, intent(in) :: log_inner(:)
      real(wp), contiguous, intent(out) :: drop(:)
      integer :: tail, last, k

      last = size(drop)
      do tail = last, 1, -1
         if (outer%u(node)*inner%u(tail) < tail_edge) exit
      end do
      drop(:tail) = log(outer%u(node)) + log_inner(:tail)
      call tail_quantiles(drop(:tail))
      do k = tail + 1, last
         drop(k) = quantile(outer%u(node)*inner%u(k), outer%v(node) + outer%u(node)*inner%v(k))
      end do
      drop = drop - outer%x(node)
   end subroutine fill_drops

   !> The leading rows of a matrix times a vector, four columns to a pass.
   pure subroutine combine(columns, c, total)
      real(wp), contiguous, intent(in) :: columns(:, :), c(:)
      real(wp), contiguous, intent(out) :: total(:)
      integer :: rows, k

      rows = size(total)
      total = 0.0_wp
      do k = 1, size(c) - 3, 4
         total = total + ((c(k)*columns(:rows, k) + c(k + 1)*columns(:rows, k + 1)) &
                          + (c(k + 2)*columns(:rows, k + 2) + c(k + 3)*columns(:rows, k + 3)))
      end do
      do k = size(c) - mod(size(c), 4) + 1, size(c)
         total = total + c(k)*columns(:rows, k)
      end do
   end subroutine combine
end module normscores_corner
