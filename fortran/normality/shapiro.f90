!> The tests of Shapiro and Wilk (W) and of Shapiro and Francia (W').
module normscores_shapiro
   use normscores_kinds, only: wp, ik, nan
   use normscores_faults, only: fault_none, fault_not_validated, fault_sample_too_small, fault_size_mismatch, &
                                fault_bad_option, fault_no_memory
   use normscores_limits, only: size_fault, order_fault, max_scores
   use normscores_misfit, only: measure_misfit
   use normscores_null, only: fitted_deviates, test_wilk, test_francia
   use normscores_royston, only: correct_blom_weights, wilk_deviates, francia_deviates, max_royston
   use normscores_scores, only: normal_scores, scores_blom
   use normscores_expansion, only: expansion, start_expansion, means_from
   use normscores_sums, only: normalise
   use normscores_weights, only: wilk_weights
   implicit none (type, external)
   private
   public :: shapiro_wilk, shapiro_francia, test_weights, test_pvalues

   integer, parameter, public :: method_exact = 0, method_royston = 1
   integer(ik), parameter, public :: least_wilk = 3, least_francia = 5  !! how many values each test needs

contains

   pure subroutine shapiro_wilk(x, statistic, pvalue, status, method, average_ties, below, above)
      real(wp), contiguous, intent(in) :: x(:)  !! ascending
      real(wp), intent(inout) :: statistic, pvalue  !! untouched on a fault
      integer, intent(out) :: status
      integer, optional, intent(in) :: method  !! by default method_exact
      logical, optional, intent(in) :: average_ties  !! by default false
      !> How many values are known only to lie beyond those in x. With any, the p-value is a NaN.
      integer(ik), optional, intent(in) :: below, above

      call run_test(test_wilk, x, statistic, pvalue, status, method, average_ties, below, above)
   end subroutine shapiro_wilk

   pure subroutine shapiro_francia(x, statistic, pvalue, status, method, average_ties, below, above)
      real(wp), contiguous, intent(in) :: x(:)
      real(wp), intent(inout) :: statistic, pvalue
      integer, intent(out) :: status
      integer, optional, intent(in) :: method
      logical, optional, intent(in) :: average_ties
      integer(ik), optional, intent(in) :: below, above

      call run_test(test_francia, x, statistic, pvalue, status, method, average_ties, below, above)
   end subroutine shapiro_francia

   pure subroutine run_test(test, x, statistic, pvalue, status, method, average_ties, below, above)
      integer, intent(in) :: test
      real(wp), contiguous, intent(in) :: x(:)
      real(wp), intent(inout) :: statistic, pvalue
      integer, intent(out) :: status
      integer, optional, intent(in) :: method
      logical, optional, intent(in) :: average_ties
      integer(ik), optional, intent(in) :: below, above
      real(wp), allocatable :: weights(:), shared(:)
      real(wp) :: misfit(1), p(1)
      integer(ik) :: count, n, unseen(2), work
      integer :: chosen

      count = size(x, kind=ik)
      chosen = method_exact
      work = 0
      unseen = 0
      if (present(method)) chosen = method
      if (present(average_ties)) work = merge(count, 0_ik, average_ties)
      if (present(below)) unseen(1) = below
      if (present(above)) unseen(2) = above
      n = count + sum(min(max(unseen, 0_ik), max_scores))

      status = size_fault(n, max_scores)
      if (count < merge(least_wilk, least_francia, test == test_wilk)) status = fault_sample_too_small
      if (any(unseen < 0)) status = fault_size_mismatch
      if (chosen /= method_exact .and. (chosen /= method_royston .or. n > count)) status = fault_bad_option
      if (status == fault_none) status = order_fault(x)
      if (status /= fault_none) return
      allocate (weights(count), stat=status)
      if (status == fault_none) allocate (shared(work), stat=status)
      if (status /= fault_none) then
         status = fault_no_memory
         return
      end if

      call test_weights(test, chosen, n, unseen(1), weights, status)
      if (status == fault_none) call measure_misfit(count, x, weights, shared, misfit(1), status)
      if (status /= fault_none) return
      p = nan
      if (n == count) call test_pvalues(test, chosen, n, misfit, p)
      statistic = 1.0_wp - misfit(1)
      pvalue = p(1)
      if (chosen == method_royston .and. n > max_royston) status = fault_not_validated
   end subroutine run_test

   !> The whole sample's weights at the ranks below + 1, below + 2, ..., brought to sum 0 and length 1.
   pure subroutine test_weights(test, method, n, below, weights, status)
      integer, intent(in) :: test, method
      integer(ik), intent(in) :: n, below
      real(wp), contiguous, intent(inout) :: weights(:)
      integer, intent(out) :: status
      type(expansion) :: runs
      integer :: pass

      if (method == method_royston) then
         call normal_scores(weights, status, scores_blom)
      else if (test == test_wilk) then
         status = fault_none
         call wilk_weights(n, below, weights)
      else if (size(weights, kind=ik) == n) then
         call normal_scores(weights, status)
      else
         call start_expansion(runs, n, status, means_only=.true.)
         if (status == fault_none) call means_from(runs, below, weights)
      end if
      if (status /= fault_none) return
      ! The second pass removes the rounding error of the first, which matters in a narrow window.
      do pass = 1, merge(2, 0, size(weights, kind=ik) < n)
         weights = weights - sum(weights)/real(size(weights, kind=ik), wp)
      end do
      call normalise(weights)
      if (method == method_royston .and. test == test_wilk) call correct_blom_weights(weights)
   end subroutine test_weights

   !> For whole samples of n. A NaN gives a NaN.
   pure subroutine test_pvalues(test, method, n, misfits, p)
      integer, intent(in) :: test, method
      integer(ik), intent(in) :: n
      real(wp), contiguous, intent(in) :: misfits(:)
      real(wp), contiguous, intent(out) :: p(:)
      real(wp), parameter :: six_over_pi = 1.5_wp/atan(1.0_wp)
      integer(ik) :: k

      ! glibc's vector functions round differently from one processor to the next.
      if (n == 3) then
         !GCC$ novector
         do k = 1, size(p, kind=ik)
            p(k) = 1.0_wp - six_over_pi*asin(sqrt(misfits(k)))
            if (p(k) < 0.0_wp) p(k) = 0.0_wp
         end do
         return
      end if
      if (method == method_exact) then
         call fitted_deviates(test, n, misfits, p)
      else
         !GCC$ novector
         do k = 1, size(p, kind=ik)
            p(k) = log(misfits(k) + tiny(p))
         end do
         if (test == test_wilk) call wilk_deviates(n, p)
         if (test == test_francia) call francia_deviates(n, p)
      end if
      !GCC$ novector
      do k = 1, size(p, kind=ik)
         p(k) = 0.5_wp*erfc(sqrt(0.5_wp)*p(k))
      end do
   end subroutine test_pvalues
end module normscores_shapiro
