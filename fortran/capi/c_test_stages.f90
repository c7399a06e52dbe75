!> The stages of the tests of normality and of the Q-Q band, so that Python can sort and draw random numbers
!> between them. Like those of c_rank_stages.f90 they trust their caller, and only Python has them.
module normscores_c_test_stages
   use, intrinsic :: iso_c_binding, only: c_int, c_int64_t, c_double
   use normscores_batch, only: test_batch
   use normscores_options, only: test_options
   use normscores_pvalues, only: test_pvalues
   use normscores_residuals, only: residual_variances
   use normscores_scores, only: scores_from
   use normscores_simulation, only: order_statistics, thinned_statistics
   implicit none (type, external)
   private
   public :: c_test_batch, c_thinned_statistics, c_pvalues, c_order_statistics, c_scores_from, c_residual_variances

contains

   !> Each column of x is sorted, so its missing values come last.
   integer(c_int) function c_test_batch(samples, length, x, rounded, resolutions, test, method, average_ties, below, &
                                        above, statistics, pvalues, sizes, causes) result(status) &
      bind(c, name="normscores_stage_test")
      integer(c_int64_t), value, intent(in) :: samples, length, below, above
      integer(c_int64_t), value, intent(in) :: rounded  !! how many resolutions: one for each sample, or none
      real(c_double), intent(in) :: resolutions(rounded)
      real(c_double), intent(in) :: x(length, samples)
      integer(c_int), value, intent(in) :: test, method, average_ties
      real(c_double), intent(out) :: statistics(samples), pvalues(samples)
      integer(c_int64_t), intent(out) :: sizes(samples)
      integer(c_int), intent(out) :: causes(samples)
      type(test_options) :: options
      integer(c_int64_t) :: j, n

      do j = 1, samples
         do n = length, 1, -1
            if (x(n, j) >= x(1, j)) exit
         end do
         sizes(j) = n
      end do
      options = test_options(test, method, average_ties /= 0, below, above)
      if (rounded > 0) then
         call test_batch(options, length, samples, x, sizes, statistics, pvalues, causes, status, resolutions)
      else
         call test_batch(options, length, samples, x, sizes, statistics, pvalues, causes, status)
      end if
   end function c_test_batch

   integer(c_int) function c_thinned_statistics(test, n, count, ranks, counts, samples, x, statistics) result(status) &
      bind(c, name="normscores_stage_thinned_statistics")
      integer(c_int), value, intent(in) :: test
      integer(c_int64_t), value, intent(in) :: n, count, samples
      integer(c_int64_t), intent(in) :: ranks(count)
      real(c_double), intent(in) :: counts(count), x(count, samples)
      real(c_double), intent(out) :: statistics(samples)

      call thinned_statistics(test, n, ranks, counts, x, statistics, status)
   end function c_thinned_statistics

   !> For checking the fit of the null distributions at sizes that no test could sort.
   subroutine c_pvalues(test, method, n, samples, misfits, p) bind(c, name="normscores_stage_pvalues")
      integer(c_int), value, intent(in) :: test, method
      integer(c_int64_t), value, intent(in) :: n, samples
      real(c_double), intent(in) :: misfits(samples)
      real(c_double), intent(out) :: p(samples)

      call test_pvalues(test, method, n, misfits, p)
   end subroutine c_pvalues

   subroutine c_order_statistics(samples, count, gammas, x) bind(c, name="normscores_stage_order_statistics")
      integer(c_int64_t), value, intent(in) :: samples, count
      real(c_double), intent(in) :: gammas(count + 1, samples)
      real(c_double), intent(out) :: x(count, samples)
      integer(c_int64_t) :: j

      do j = 1, samples
         call order_statistics(gammas(:, j), x(:, j))
      end do
   end subroutine c_order_statistics

   integer(c_int) function c_scores_from(n, below, count, scores) result(status) &
      bind(c, name="normscores_stage_scores_from")
      integer(c_int64_t), value, intent(in) :: n, below, count
      real(c_double), intent(inout) :: scores(count)

      call scores_from(n, below, scores, status)
   end function c_scores_from

   integer(c_int) function c_residual_variances(count, ranks, n, centre, line, values) result(status) &
      bind(c, name="normscores_stage_residual_variances")
      integer(c_int64_t), value, intent(in) :: count, n
      integer(c_int64_t), intent(in) :: ranks(count)
      real(c_double), value, intent(in) :: centre
      real(c_double), intent(in) :: line(count, 2)
      real(c_double), intent(out) :: values(count)

      call residual_variances(ranks, n, centre, line, values, status)
   end function c_residual_variances
end module normscores_c_test_stages
