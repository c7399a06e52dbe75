!> The stages of the Q-Q plot. Like those of c_rank_stages.f90 they trust their caller, and only Python has them.
module normscores_c_band_stages
   use, intrinsic :: iso_c_binding, only: c_int, c_int64_t, c_double
   use normscores_faults, only: fault_none
   use normscores_residuals, only: residual_variances
   use normscores_scores, only: scores_from
   use normscores_strays, only: simulate_strays
   use normscores_thinned_ranks, only: thinned, thin
   implicit none (type, external)
   private
   public :: c_scores_from, c_thin, c_residual_variances, c_strays

contains

   integer(c_int) function c_scores_from(n, below, count, scores) result(status) &
      bind(c, name="normscores_stage_scores_from")
      integer(c_int64_t), value, intent(in) :: n, below, count
      real(c_double), intent(inout) :: scores(count)

      call scores_from(n, below, scores, status)
   end function c_scores_from

   !> The ranks and their counts are written only if there is room for them.
   integer(c_int) function c_thin(n, depth_over_step, below, above, keeping, kept, room, ranks, counts, needed) &
      result(status) bind(c, name="normscores_stage_thin")
      integer(c_int64_t), value, intent(in) :: n, depth_over_step, below, above, keeping, room
      integer(c_int64_t), intent(in) :: kept(keeping)
      integer(c_int64_t), intent(out) :: ranks(room), needed
      real(c_double), intent(out) :: counts(room)
      type(thinned) :: some

      needed = 0
      call thin(some, n, depth_over_step, below, above, kept, status)
      if (status /= fault_none) return
      needed = size(some%ranks, kind=c_int64_t)
      if (needed > room) return
      ranks(:needed) = some%ranks
      counts(:needed) = some%counts
   end function c_thin

   integer(c_int) function c_residual_variances(count, ranks, n, centre, line, values) result(status) &
      bind(c, name="normscores_stage_residual_variances")
      integer(c_int64_t), value, intent(in) :: count, n
      integer(c_int64_t), intent(in) :: ranks(count)
      real(c_double), value, intent(in) :: centre
      real(c_double), intent(in) :: line(count, 2)
      real(c_double), intent(out) :: values(count)

      call residual_variances(ranks, n, centre, line, values, status)
   end function c_residual_variances

   integer(c_int) function c_strays(n, count, ranks, scores, line, factors, allowances, seed, samples, width, strays) &
      result(status) bind(c, name="normscores_stage_strays")
      integer(c_int64_t), value, intent(in) :: n, count, seed, samples, width
      integer(c_int64_t), intent(in) :: ranks(count)
      real(c_double), intent(in) :: scores(count), line(count, 2), factors(count), allowances(count)
      real(c_double), intent(out) :: strays(width, samples)

      call simulate_strays(n, ranks, scores, line, factors, allowances, seed, strays, status)
   end function c_strays
end module normscores_c_band_stages
