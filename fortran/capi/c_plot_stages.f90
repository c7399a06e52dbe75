!> The stages of the Q-Q plot. Like those of c_rank_stages.f90 they trust their caller, and only Python has them.
module normscores_c_plot_stages
   use, intrinsic :: iso_c_binding, only: c_int, c_int8_t, c_int64_t, c_double
   use normscores_faults, only: fault_none
   use normscores_band, only: design, half_widths
   use normscores_cells, only: mark_distinguishable
   use normscores_lines, only: fit_line
   use normscores_scores, only: scores_from
   implicit none (type, external)
   private
   public :: c_scores_from, c_fit_line, c_distinguishable, c_half_widths

contains

   integer(c_int) function c_scores_from(n, below, count, scores) result(status) &
      bind(c, name="normscores_stage_scores_from")
      integer(c_int64_t), value, intent(in) :: n, below, count
      real(c_double), intent(inout) :: scores(count)

      call scores_from(n, below, scores, status)
   end function c_scores_from

   subroutine c_fit_line(line, n, below, count, scores, values, heights, slope) &
      bind(c, name="normscores_stage_fit_line")
      integer(c_int), value, intent(in) :: line
      integer(c_int64_t), value, intent(in) :: n, below, count
      real(c_double), intent(in) :: scores(count), values(count)
      real(c_double), intent(out) :: heights(count), slope

      call fit_line(line, n, below, scores, values, heights, slope)
   end subroutine c_fit_line

   subroutine c_distinguishable(count, x, y, shown) bind(c, name="normscores_stage_distinguishable")
      integer(c_int64_t), value, intent(in) :: count
      real(c_double), intent(in) :: x(count), y(count)
      integer(c_int8_t), intent(out) :: shown(count)

      call mark_distinguishable(x, y, shown)
   end subroutine c_distinguishable

   !> A billion values have fewer than 2**16 of these ranks.
   integer(c_int) function c_half_widths(line, n, below, above, simultaneous, confidence, ranks, widths, count) &
      result(status) bind(c, name="normscores_stage_half_widths")
      integer(c_int), value, intent(in) :: line, simultaneous
      integer(c_int64_t), value, intent(in) :: n, below, above
      real(c_double), value, intent(in) :: confidence
      integer(c_int64_t), intent(out) :: ranks(2**16), count
      real(c_double), intent(out) :: widths(2**16)
      integer(c_int64_t), allocatable :: found_ranks(:)
      real(c_double), allocatable :: found(:)

      count = 0
      call half_widths(design(line, n, below, above), simultaneous /= 0, confidence, found_ranks, found, status)
      if (status /= fault_none) return
      count = size(found)
      ranks(:count) = found_ranks
      widths(:count) = found
   end function c_half_widths
end module normscores_c_plot_stages
