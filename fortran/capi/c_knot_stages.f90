!> The stages of the transformer. Like those of c_rank_stages.f90 they trust their caller, and only Python
!> has them.
module normscores_c_knot_stages
   use, intrinsic :: iso_c_binding, only: c_int, c_int64_t, c_double
   use normscores_interpolation, only: map_through
   use normscores_knots, only: counted_knots, weighted_knots
   implicit none (type, external)
   private
   public :: c_counted_knots, c_weighted_knots, c_map_through

contains

   integer(c_int) function c_counted_knots(knots, counts, rows, kind, ties, scores) result(status) &
      bind(c, name="normscores_stage_counted_knots")
      integer(c_int64_t), value, intent(in) :: knots, rows
      integer(c_int64_t), intent(in) :: counts(knots)
      integer(c_int), value, intent(in) :: kind, ties
      real(c_double), intent(out) :: scores(knots, 3)

      call counted_knots(counts, rows, kind, ties, scores, status)
   end function c_counted_knots

   subroutine c_weighted_knots(knots, weights, counts, scores) bind(c, name="normscores_stage_weighted_knots")
      integer(c_int64_t), value, intent(in) :: knots
      real(c_double), intent(in) :: weights(knots)
      integer(c_int64_t), intent(in) :: counts(knots)
      real(c_double), intent(out) :: scores(knots, 3)

      call weighted_knots(weights, counts, scores)
   end subroutine c_weighted_knots

   subroutine c_map_through(knots, from_low, from_high, to_low, to, to_high, extend, count, x) &
      bind(c, name="normscores_stage_map_through")
      integer(c_int64_t), value, intent(in) :: knots, count
      real(c_double), intent(in) :: from_low(knots), from_high(knots), to_low(knots), to(knots), to_high(knots)
      integer(c_int), value, intent(in) :: extend
      real(c_double), intent(inout) :: x(count)

      call map_through(from_low, from_high, to_low, to, to_high, extend /= 0, x)
   end subroutine c_map_through
end module normscores_c_knot_stages
