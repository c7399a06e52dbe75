!> Scores without a sort, for samples that are already in order or have few distinct values.
!> They have the bits that the sort would give.
module normscores_shortcuts
   use, intrinsic :: iso_c_binding, only: c_int8_t
   use, intrinsic :: iso_fortran_env, only: int32
   use normscores_kinds, only: wp, ik, nan
   use normscores_faults, only: fault_none, fault_no_memory
   use normscores_ordering, only: sort_order, order_as_given, count_present
   use normscores_score_table, only: fill_table
   use normscores_size_order, only: link_by_size
   use normscores_tally, only: tally, reserve_tally, take_tally
   use normscores_ties, only: scorer, reserve_scorer, score_order, score_counts, ties_ordinal, ties_random
   implicit none (type, external)
   private
   public :: reserve_shortcut, try_sample, try_batch

   !> With more distinct values than these allow, a sort is about as quick.
   integer(ik), parameter :: least_repeats = 4, max_distinct = 2_ik**14

   type, public :: shortcut
      type(scorer) :: scorer
      type(tally), private :: tally
      integer(ik), allocatable, private :: order(:), counts(:)  !! of the distinct values, ascending
      real(wp), allocatable, private :: ascending(:), by_code(:)  !! their scores
   end type shortcut

contains

   pure subroutine reserve_shortcut(self, kind, ties, seed, length, status)
      type(shortcut), intent(out) :: self
      integer, intent(in) :: kind, ties
      integer(ik), intent(in) :: seed, length
      integer, intent(out) :: status
      integer(ik) :: most

      most = min(length/least_repeats, max_distinct)
      call reserve_scorer(self%scorer, kind, ties, seed, length, status)
      if (status == fault_none) call reserve_tally(self%tally, most, status)
      if (status == fault_none) allocate (self%order(most), stat=status)
      if (status == fault_none) allocate (self%counts(most), stat=status)
      if (status == fault_none) allocate (self%ascending(most), stat=status)
      if (status == fault_none) allocate (self%by_code(0:most), stat=status)
      if (status /= fault_none) status = fault_no_memory
   end subroutine reserve_shortcut

   !> The values, is_real and masked are those of normscores_ordering.
   pure subroutine try_sample(self, length, values, is_real, scores, scored, masked)
      type(shortcut), intent(inout) :: self
      integer(ik), intent(in) :: length, values(length)
      logical, intent(in) :: is_real
      real(wp), intent(inout) :: scores(length)  !! untouched unless scored
      logical, intent(out) :: scored
      integer(c_int8_t), optional, intent(in) :: masked(length)
      integer(ik) :: n

      call order_as_given(length, values, is_real, self%scorer%order, n, scored, masked)
      if (scored) then
         call score_order(self%scorer, n, scores)
      else if (self%scorer%ties /= ties_ordinal .and. self%scorer%ties /= ties_random) then
         ! The scorer's order is free to hold the codes.
         call take_tally(self%tally, length, values, self%scorer%order, scored, masked)
         if (scored) call score_codes(self, is_real)
         if (scored) call look_up(length, self%scorer%order, self%by_code, scores)
      end if
   end subroutine try_sample

   !> The tally goes by bits. Ordering its keys joins the two zeros, and leaves out every NaN.
   pure subroutine score_codes(self, is_real)
      type(shortcut), intent(inout) :: self
      logical, intent(in) :: is_real
      integer(ik) :: keys, distinct, k

      keys = self%tally%distinct
      if (keys > 0) call sort_order(keys, self%tally%keys, is_real, self%order)
      self%counts(:keys) = 0
      distinct = 0
      do k = 1, count(self%order(:keys) /= 0, kind=ik)
         if (self%order(k) > 0) distinct = distinct + 1
         self%counts(distinct) = self%counts(distinct) + self%tally%counts(abs(self%order(k)))
      end do

      call fill_table(self%scorer%table, sum(self%counts(:distinct)))
      call score_counts(self%scorer%table, self%scorer%ties, self%counts(:distinct), self%ascending(:distinct))

      self%by_code(:keys) = nan
      distinct = 0
      do k = 1, count(self%order(:keys) /= 0, kind=ik)
         if (self%order(k) > 0) distinct = distinct + 1
         self%by_code(abs(self%order(k))) = self%ascending(distinct)
      end do
   end subroutine score_codes

   pure subroutine look_up(length, codes, by_code, scores)
      integer(ik), intent(in) :: length
      integer(int32), intent(in) :: codes(length)
      real(wp), contiguous, intent(in) :: by_code(0:)
      real(wp), intent(out) :: scores(length)
      integer(ik) :: k

      do k = 1, length
         scores(k) = by_code(codes(k))
      end do
   end subroutine look_up

   !> Gives up at the first sample that needs a sort. The first goes alone, so that giving up costs little,
   !> and the others by size, so that each table of scores is filled once.
   pure subroutine try_batch(length, count, values, is_real, masks, kind, ties, scores, scored, status)
      integer(ik), intent(in) :: length, count, values(length, count)
      logical, intent(in) :: is_real
      integer(c_int8_t), contiguous, intent(in) :: masks(:, :)  !! a column for each sample, or none
      integer, intent(in) :: kind, ties
      real(wp), intent(inout) :: scores(length, count)
      logical, intent(out) :: scored
      integer, intent(out) :: status
      type(shortcut) :: self
      integer(ik), allocatable :: heads(:), next(:)
      integer(ik) :: sample, n

      scored = .false.
      call reserve_shortcut(self, kind, ties, 0_ik, length, status)
      if (status == fault_none) call try_column(self, 1_ik, values, is_real, masks, scores, scored)
      if (.not. scored .or. count == 1) return

      allocate (next(count), stat=status)
      if (status == fault_none) then
         do sample = 1, count
            if (size(masks, 2) > 0) next(sample) = count_present(length, values(:, sample), is_real, masks(:, sample))
            if (size(masks, 2) == 0) next(sample) = count_present(length, values(:, sample), is_real)
         end do
         call link_by_size(next, heads, status)
      end if
      if (status /= fault_none) then
         status = fault_no_memory
         return
      end if
      do n = lbound(heads, 1, ik), ubound(heads, 1, ik)
         sample = heads(n)
         do while (sample /= 0 .and. scored)
            if (sample > 1) call try_column(self, sample, values, is_real, masks, scores, scored)
            sample = next(sample)
         end do
      end do
   end subroutine try_batch

   pure subroutine try_column(self, j, values, is_real, masks, scores, scored)
      type(shortcut), intent(inout) :: self
      integer(ik), intent(in) :: j
      integer(ik), contiguous, intent(in) :: values(:, :)
      logical, intent(in) :: is_real
      integer(c_int8_t), contiguous, intent(in) :: masks(:, :)
      real(wp), contiguous, intent(inout) :: scores(:, :)
      logical, intent(out) :: scored

      if (size(masks, 2) > 0) then
         call try_sample(self, size(values, 1, ik), values(:, j), is_real, scores(:, j), scored, masks(:, j))
      else
         call try_sample(self, size(values, 1, ik), values(:, j), is_real, scores(:, j), scored)
      end if
   end subroutine try_column
end module normscores_shortcuts
