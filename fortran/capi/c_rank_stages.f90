!> The stages of rank_scores and of grouping, so that Python can put NumPy's sort between them. They trust
!> their caller and expose a private format, so they are built into the Python package only: neither the
!> installed libraries nor normscores.h have them.
module normscores_c_rank_stages
   use, intrinsic :: iso_c_binding, only: c_int, c_int8_t, c_int32_t, c_int64_t, c_double
   use normscores_groups, only: number_groups, place_in_groups
   use normscores_ordering, only: pack_words, settle_order
   use normscores_shortcuts, only: try_batch
   use normscores_ties, only: score_in_place
   implicit none (type, external)
   private
   public :: c_number_groups, c_place_in_groups, c_shortcut, c_pack, c_settle, c_score

contains

   integer(c_int) function c_number_groups(n, labels, mask_size, masked, codes, sizes, groups) result(status) &
      bind(c, name="normscores_stage_number_groups")
      integer(c_int64_t), value, intent(in) :: n, mask_size
      integer(c_int64_t), intent(in) :: labels(n)
      integer(c_int8_t), intent(in) :: masked(mask_size)
      integer(c_int32_t), intent(out) :: codes(n), sizes(n)
      integer(c_int64_t), intent(out) :: groups

      if (mask_size > 0) then
         call number_groups(n, labels, codes, sizes, groups, status, masked)
      else
         call number_groups(n, labels, codes, sizes, groups, status)
      end if
   end function c_number_groups

   subroutine c_place_in_groups(n, codes, count, starts, places) bind(c, name="normscores_stage_place_in_groups")
      integer(c_int64_t), value, intent(in) :: n, count
      integer(c_int32_t), intent(in) :: codes(n)
      integer(c_int32_t), intent(inout) :: starts(count)
      integer(c_int64_t), intent(out) :: places(n)

      call place_in_groups(codes, starts, places)
   end subroutine c_place_in_groups

   integer(c_int) function c_shortcut(samples, n, values, is_real, mask_size, masked, kind, ties, scores, scored) &
      result(status) bind(c, name="normscores_stage_shortcut")
      integer(c_int64_t), value, intent(in) :: samples, n, mask_size
      integer(c_int64_t), intent(in) :: values(n, samples)
      integer(c_int), value, intent(in) :: is_real, kind, ties
      integer(c_int8_t), intent(in) :: masked(n, mask_size/n)
      real(c_double), intent(inout) :: scores(n, samples)
      integer(c_int), intent(out) :: scored
      logical :: all_scored

      call try_batch(n, samples, values, is_real /= 0, masked, kind, ties, scores, all_scored, status)
      scored = merge(1, 0, all_scored)
   end function c_shortcut

   subroutine c_pack(samples, n, values, is_real, mask_size, masked, words, dropped) &
      bind(c, name="normscores_stage_pack")
      integer(c_int64_t), value, intent(in) :: samples, n
      integer(c_int64_t), intent(in) :: values(n, samples)
      integer(c_int), value, intent(in) :: is_real
      integer(c_int64_t), value, intent(in) :: mask_size  !! 0 if there is no mask
      integer(c_int8_t), intent(in) :: masked(n, mask_size/n)
      integer(c_int64_t), intent(out) :: words(n, samples)
      integer(c_int), intent(out) :: dropped(samples)
      integer(c_int64_t) :: j

      do j = 1, samples
         if (mask_size > 0) then
            call pack_words(n, values(:, j), is_real /= 0, words(:, j), dropped(j), masked(:, j))
         else
            call pack_words(n, values(:, j), is_real /= 0, words(:, j), dropped(j))
         end if
      end do
   end subroutine c_pack

   subroutine c_settle(samples, n, values, is_real, words, dropped) bind(c, name="normscores_stage_settle")
      integer(c_int64_t), value, intent(in) :: samples, n
      integer(c_int64_t), intent(in) :: values(n, samples)
      integer(c_int), value, intent(in) :: is_real
      integer(c_int64_t), intent(inout) :: words(n, samples)
      integer(c_int), intent(in) :: dropped(samples)
      integer(c_int64_t) :: j

      do j = 1, samples
         call settle_order(n, values(:, j), is_real /= 0, words(:, j), dropped(j))
      end do
   end subroutine c_settle

   integer(c_int) function c_score(samples, n, scores, scored, kind, ties, seed) result(status) &
      bind(c, name="normscores_stage_score")
      integer(c_int64_t), value, intent(in) :: samples, n, seed
      real(c_double), intent(inout) :: scores(n, samples)
      integer(c_int8_t), intent(in) :: scored(samples)
      integer(c_int), value, intent(in) :: kind, ties

      call score_in_place(scores, scored, kind, ties, seed, status)
   end function c_score
end module normscores_c_rank_stages
