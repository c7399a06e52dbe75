!> The lines of a Q-Q plot. Each is linear in the sorted sample.
module normscores_lines
   use normscores_kinds, only: wp, ik
   use normscores_sums, only: dot
   implicit none (type, external)
   private
   public :: quartile_ranks, line_weights, fit_line

   integer, parameter, public :: line_given = 0, line_least_squares = 1, line_quartiles = 2

contains

   !> As for the default quantiles of NumPy and R.
   pure function quartile_ranks(n) result(ranks)
      integer(ik), intent(in) :: n
      real(wp) :: ranks(2)

      ranks(1) = 1.0_wp + 0.25_wp*real(n - 1, wp)
      ranks(2) = 1.0_wp + 0.75_wp*real(n - 1, wp)
   end function quartile_ranks

   !> The line's height at the score centre, and its slope, as two columns of weights on the values at some ranks.
   pure subroutine line_weights(line, n, ranks, counts, scores, centre, weights)
      integer, intent(in) :: line
      integer(ik), intent(in) :: n, ranks(:)  !! both neighbours of each quartile must be among them
      real(wp), contiguous, intent(in) :: counts(:)  !! how many ranks each stands for
      real(wp), contiguous, intent(inout) :: scores(:)  !! on exit less centre
      real(wp), intent(out) :: centre
      real(wp), contiguous, intent(out) :: weights(:, :)  !! all 0 for a line that is given
      real(wp) :: quartiles(2), lower, upper, scale
      integer(ik) :: count, k

      count = size(ranks, kind=ik)
      centre = 0.0_wp
      weights = 0.0_wp
      if (line == line_given) return
      if (line == line_least_squares) then
         scale = 1.0_wp/real(ranks(count) - ranks(1) + 1, wp)
         weights(:, 1) = scale*counts
         centre = dot(count, weights(:, 1), scores)
         scores = scores - centre
         weights(:, 2) = counts*scores
      else
         quartiles = quartile_ranks(n)
         do k = 1, count
            lower = max(0.0_wp, 1.0_wp - abs(real(ranks(k), wp) - quartiles(1)))
            upper = max(0.0_wp, 1.0_wp - abs(real(ranks(k), wp) - quartiles(2)))
            weights(k, 1) = 0.5_wp*(upper + lower)
            weights(k, 2) = upper - lower
         end do
      end if
      scale = 1.0_wp/dot(count, weights(:, 2), scores)
      weights(:, 2) = scale*weights(:, 2)
   end subroutine line_weights

   !> The height at each score, and the slope, of a line that is fitted to all the observed values.
   pure subroutine fit_line(line, n, below, scores, values, heights, slope)
      integer, intent(in) :: line
      integer(ik), intent(in) :: n, below
      real(wp), contiguous, intent(in) :: scores(:), values(:)  !! the quartiles must be observed, if they are used
      real(wp), contiguous, intent(out) :: heights(:)
      real(wp), intent(out) :: slope
      real(wp) :: quartiles(2), centre, height, middle, scale, rise, run
      integer(ik) :: count, k

      count = size(values, kind=ik)
      middle = values(count/2 + 1)  ! from there, location costs the slope no digits
      if (line == line_least_squares) then
         scale = 1.0_wp/real(count, wp)
         centre = scale*sum(scores)
         heights = scores - centre
         scale = 1.0_wp/dot(count, heights, heights)
         height = 0.0_wp
         slope = 0.0_wp
         do k = 1, count
            height = height + (values(k) - middle)/real(count, wp)
            slope = slope + (scale*heights(k))*(values(k) - middle)
         end do
      else
         quartiles = quartile_ranks(n) - real(below, wp)
         centre = 0.0_wp
         rise = between(values, quartiles(2), middle) - between(values, quartiles(1), middle)
         run = between(scores, quartiles(2), 0.0_wp) - between(scores, quartiles(1), 0.0_wp)
         height = between(values, quartiles(1), middle) + 0.5_wp*rise
         slope = rise/run
      end if
      heights = (height + middle) + slope*(scores - centre)
   end subroutine fit_line

   !> The value at a fractional place, less the origin.
   pure real(wp) function between(values, place, origin)
      real(wp), intent(in) :: values(:), place, origin
      real(wp) :: fraction

      fraction = place - aint(place)
      between = (1.0_wp - fraction)*(values(floor(place, ik)) - origin) + fraction*(values(ceiling(place, ik)) - origin)
   end function between
end module normscores_lines
