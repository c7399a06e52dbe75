!> Normal samples from the caller's random numbers, and their statistics, at a cost that does not depend on n.
!>
!> Only some ranks are drawn. In a sum over the sample, each then counts for the ranks that it stands for.
module normscores_simulation
   use normscores_kinds, only: wp, ik
   use normscores_faults, only: fault_none, fault_no_memory
   use normscores_expansion, only: expansion, start_expansion, means_at
   use normscores_options, only: test_wilk
   use normscores_quantile, only: quantile
   use normscores_sums, only: dot
   use normscores_weights, only: wilk_weights_at
   implicit none (type, external)
   private
   public :: order_statistics, thinned_statistics

contains

   !> The uniform order statistics are the partial sums of n + 1 exponential variates over their total. So
   !> each step from one wanted rank to the next, with 0 first and n + 1 last, needs one gamma variate.
   pure subroutine order_statistics(gammas, x)
      real(wp), intent(in) :: gammas(:)  !! whose shapes are those steps
      real(wp), intent(out) :: x(:)      !! one fewer
      real(wp) :: below, above, inverse
      integer :: k

      above = 0.0_wp
      do k = size(x), 1, -1
         above = above + gammas(k + 1)
         x(k) = above
      end do
      inverse = 1.0_wp/(above + gammas(1))
      below = 0.0_wp
      do k = 1, size(x)
         below = below + gammas(k)
         x(k) = quantile(below*inverse, x(k)*inverse)
      end do
   end subroutine order_statistics

   !> W or W' of samples that are observed from the first of these ranks to the last.
   pure subroutine thinned_statistics(test, n, ranks, counts, x, statistics, status)
      integer, intent(in) :: test
      integer(ik), intent(in) :: n, ranks(:)
      real(wp), contiguous, intent(in) :: counts(:)
      real(wp), contiguous, intent(in) :: x(:, :)  !! a column for each sample
      real(wp), intent(out) :: statistics(:)
      integer, intent(out) :: status
      type(expansion) :: runs
      real(wp), allocatable :: weights(:), work(:, :)
      real(wp) :: total, spread
      integer(ik) :: count
      integer :: j

      count = size(ranks, kind=ik)
      allocate (weights(count), stat=status)
      if (status == fault_none) allocate (work(count, 2), stat=status)
      if (status == fault_none .and. test /= test_wilk) call start_expansion(runs, n, status, means_only=.true.)
      if (status /= fault_none) then
         status = fault_no_memory
         return
      end if

      if (test == test_wilk) then
         call wilk_weights_at(ranks, n, work(:, 1))
      else
         call means_at(runs, ranks, work(:, 1))
      end if
      total = sum(counts)
      call centre(counts, total, work(:, 1), weights)
      spread = dot(count, work(:, 1), weights)
      do j = 1, size(statistics)
         work(:, 1) = x(:, j)
         call centre(counts, total, work(:, 1), work(:, 2))
         statistics(j) = dot(count, work(:, 1), weights)**2/(spread*dot(count, work(:, 1), work(:, 2)))
      end do
   end subroutine thinned_statistics

   !> Takes out the mean. The shift before that keeps the digits of a narrow window.
   pure subroutine centre(counts, total, values, counted)
      real(wp), contiguous, intent(in) :: counts(:)
      real(wp), intent(in) :: total
      real(wp), contiguous, intent(inout) :: values(:)
      real(wp), contiguous, intent(out) :: counted(:)  !! the values times their counts
      real(wp) :: shift

      shift = values(size(values)/2 + 1)
      values = values - shift
      shift = dot(size(values, kind=ik), counts, values)/total
      values = values - shift
      counted = counts*values
   end subroutine centre
end module normscores_simulation
