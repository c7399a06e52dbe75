!> The scores of the ranks 1..n, of any kind. The antisymmetric kinds store only their lower half.
!>
!> A long sample with few distinct values needs few scores, and takes them from normscores_score_curve instead. The
!> choice depends on the sample alone, so that its scores have the same bits by every path.
module normscores_score_table
   use, intrinsic :: iso_fortran_env, only: int32
   use normscores_kinds, only: wp, ik
   use normscores_faults, only: fault_none, fault_no_memory
   use normscores_panels, only: mirror
   use normscores_score_curve, only: score_curve, start_curve, curve_score, curve_mean, scores_rank, scores_savage
   use normscores_scores, only: lower_scores
   implicit none (type, external)
   private
   public :: reserve_table, most_for_curve, fill_table, follow_curve
   public :: score_at, copy_scores, scatter_scores, mean_score, midrank_score

   integer(ik), parameter :: least_for_curve = 2_ik**16, ranks_per_value = 2048

   type, public :: score_table
      private
      integer :: kind
      integer(ik) :: n, stored
      real(wp), allocatable :: values(:)   !! of the ranks 1..stored
      real(wp), allocatable :: between(:)  !! of the ranks 3/2, 5/2, ... below the median
      logical :: has_between, follows_curve
      type(score_curve) :: curve
   end type score_table

contains

   pure integer(ik) function stored_count(kind, n)
      integer, intent(in) :: kind
      integer(ik), intent(in) :: n

      select case (kind)
      case (scores_rank)
         stored_count = 0
      case (scores_savage)
         stored_count = n
      case default
         stored_count = (n + 1)/2
      end select
   end function stored_count

   !> Allocates for samples of up to largest values, so that nothing can fail later.
   pure subroutine reserve_table(table, kind, largest, midranks, status)
      type(score_table), intent(out) :: table
      integer, intent(in) :: kind
      integer(ik), intent(in) :: largest
      logical, intent(in) :: midranks  !! whether midrank_score will be called
      integer, intent(out) :: status
      integer(ik) :: count

      table%kind = kind
      table%n = -1
      table%follows_curve = .false.
      count = stored_count(kind, largest)
      allocate (table%values(count), stat=status)
      if (status == fault_none .and. midranks .and. kind /= scores_savage) allocate (table%between(count), stat=status)
      if (status /= fault_none) status = fault_no_memory
   end subroutine reserve_table

   !> A sample of n with at most this many distinct values follows the curve. Savage scores would lose digits on it.
   pure integer(ik) function most_for_curve(table, n) result(distinct)
      type(score_table), intent(in) :: table
      integer(ik), intent(in) :: n

      distinct = -1
      if (n >= least_for_curve .and. table%kind /= scores_savage) distinct = n/ranks_per_value
   end function most_for_curve

   pure subroutine follow_curve(table, n)
      type(score_table), intent(inout) :: table
      integer(ik), intent(in) :: n  !! it may be above the size that was reserved

      table%n = n
      table%stored = 0
      table%follows_curve = .true.
      call start_curve(table%curve, table%kind, n)
   end subroutine follow_curve

   !> Does nothing if the table already holds the scores for this n.
   pure subroutine fill_table(table, n, distinct)
      type(score_table), intent(inout) :: table
      integer(ik), intent(in) :: n
      integer(ik), intent(in) :: distinct  !! how many different scores are needed, or any number above most_for_curve
      real(wp) :: total, lost, step
      integer(ik) :: k

      if (distinct <= most_for_curve(table, n)) then
         call follow_curve(table, n)
         return
      end if
      if (n == table%n .and. .not. table%follows_curve) return
      table%n = n
      table%follows_curve = .false.
      table%stored = stored_count(table%kind, n)
      table%has_between = .false.
      if (table%stored == 0) return
      if (table%kind == scores_savage) then
         ! 1/n + 1/(n - 1) + ..., with Kahan's compensation.
         total = 0.0_wp
         lost = 0.0_wp
         do k = 1, n
            step = 1.0_wp/real(n + 1 - k, wp) + lost
            table%values(k) = total + step
            lost = step - (table%values(k) - total)
            total = table%values(k)
         end do
      else
         table%values(table%stored) = 0.0_wp
         call lower_scores(table%kind, n, 0.0_wp, table%values(:n/2))
      end if
   end subroutine fill_table

   pure real(wp) function score_at(table, rank)
      type(score_table), intent(in) :: table
      integer(ik), intent(in) :: rank

      if (rank <= table%stored) then
         score_at = table%values(rank)
      else if (table%kind == scores_rank) then
         score_at = real(rank, wp)
      else if (table%follows_curve) then
         score_at = curve_score(table%curve, rank, rank)
      else
         score_at = -table%values(table%n + 1 - rank)
      end if
   end function score_at

   pure subroutine copy_scores(table, first, last, scores)
      type(score_table), intent(in) :: table
      integer(ik), intent(in) :: first, last
      real(wp), intent(out) :: scores(first:last)
      integer(ik) :: stored, rank

      stored = max(first - 1, min(last, table%stored))
      scores(:stored) = table%values(first:stored)
      if (table%kind == scores_rank .or. table%follows_curve) then
         do rank = first, last
            scores(rank) = score_at(table, rank)
         end do
      else
         call mirror(table%values(table%n + 1 - last:table%n - stored), scores(stored + 1:))
      end if
   end subroutine copy_scores

   !> Gives each of the ranks first..last its own score.
   pure subroutine scatter_scores(table, first, last, order, scores)
      type(score_table), intent(in) :: table
      integer(ik), intent(in) :: first, last
      integer(int32), contiguous, intent(in) :: order(:)  !! where each rank's score goes, whatever the sign
      real(wp), contiguous, intent(inout) :: scores(:)
      integer(ik) :: rank

      do rank = first, last
         scores(abs(order(rank))) = score_at(table, rank)
      end do
   end subroutine scatter_scores

   !> The mean of the scores of the ranks first..last.
   pure real(wp) function mean_score(table, first, last)
      type(score_table), intent(in) :: table
      integer(ik), intent(in) :: first, last
      real(wp) :: total

      if (table%kind == scores_rank) then
         mean_score = 0.5_wp*real(first + last, wp)
         return
      else if (table%follows_curve) then
         mean_score = curve_mean(table%curve, first, last)
         return
      end if
      ! Ranks that mirror each other are left out, so that they cancel exactly.
      associate (n => table%n)
         if (table%kind == scores_savage) then
            total = pairwise_sum(table%values, first, last)
         else if (first + last <= n + 1) then
            total = pairwise_sum(table%values, first, min(last, n - last))
         else
            total = -pairwise_sum(table%values, n + 1 - last, min(n + 1 - first, first - 1))
         end if
      end associate
      mean_score = total/real(last - first + 1, wp)
   end function mean_score

   pure recursive function pairwise_sum(values, first, last) result(total)
      integer(ik), value, intent(in) :: first, last
      real(wp), intent(in) :: values(last)
      real(wp) :: total
      integer(ik) :: half

      half = (last - first + 1)/2
      if (half <= 8) then
         total = sum(values(first:last))
      else
         total = pairwise_sum(values, first, first + half - 1) + pairwise_sum(values, first + half, last)
      end if
   end function pairwise_sum

   !> The score at rank (first + last)/2. Each kind's definition extends to a rank half-way between two.
   pure subroutine midrank_score(table, first, last, score)
      type(score_table), intent(inout) :: table
      integer(ik), intent(in) :: first, last
      real(wp), intent(out) :: score
      integer(ik) :: below

      below = (first + last)/2
      if (2*below == first + last) then
         score = score_at(table, below)
      else if (table%kind == scores_rank) then
         score = real(below, wp) + 0.5_wp
      else if (table%follows_curve) then
         score = curve_score(table%curve, first, last)
      else if (table%kind == scores_savage) then
         score = table%values(below) + digamma_half_step(table%n - below)
      else if (2*below == table%n) then
         score = 0.0_wp
      else
         if (.not. table%has_between) call lower_scores(table%kind, table%n, 0.5_wp, table%between(:(table%n - 1)/2))
         table%has_between = .true.
         score = sign(table%between(min(below, table%n - below)), real(2*below - table%n, wp))
      end if
   end subroutine midrank_score

   !> digamma(m + 1) - digamma(m + 1/2). The Savage score of rank r is digamma(n + 1) - digamma(n + 1 - r).
   pure real(wp) function digamma_half_step(m) result(step)
      integer(ik), intent(in) :: m
      integer(ik), parameter :: asymptotic_from = 64
      real(wp) :: y
      integer(ik) :: k

      y = 0.5_wp/real(max(m, asymptotic_from), wp)
      step = y - y**2*(0.5_wp - y**2*(0.25_wp - y**2*(0.5_wp - y**2*2.125_wp)))
      do k = asymptotic_from - 1, m, -1
         step = step + 1.0_wp/real((2*k + 1)*(k + 1), wp)
      end do
   end function digamma_half_step
end module normscores_score_table
