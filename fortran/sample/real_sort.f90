!> Sorts reals, for the routines that need ascending values.
!>
!> The bits of a magnitude are an integer of the same order, so each sign is one sort of words.
module normscores_real_sort
   use normscores_kinds, only: wp, ik
   use normscores_faults, only: fault_none, fault_no_memory, fault_not_finite
   use normscores_finite, only: is_nan
   use normscores_limits, only: size_fault, max_scores
   use normscores_word_sort, only: sort_words
   implicit none (type, external)
   private
   public :: normscores_sort

contains

   pure subroutine normscores_sort(x, status)
      real(wp), intent(inout) :: x(:)  !! ascending on exit, with -0 before +0; untouched on a fault
      integer, intent(out) :: status   !! fault_not_finite for a NaN; infinities are sorted
      integer(ik), allocatable :: words(:)
      integer(ik) :: n, negative, word, k

      n = size(x, kind=ik)
      status = size_fault(max(n, 1_ik), max_scores)
      if (status /= fault_none) return
      do k = 1, n
         if (is_nan(x(k))) status = fault_not_finite
      end do
      if (status /= fault_none) return
      allocate (words(n), stat=status)
      if (status /= fault_none) then
         status = fault_no_memory
         return
      end if

      ! Negative values fill the front, complemented so that they ascend, and the others fill the back.
      negative = 0
      do k = 1, n
         word = transfer(x(k), 0_ik)
         if (word < 0) then
            negative = negative + 1
            words(negative) = not(word)
         else
            words(n + 1 - (k - negative)) = word
         end if
      end do
      call sort_words(negative, words(:negative))
      call sort_words(n - negative, words(negative + 1:))
      do k = 1, n
         x(k) = transfer(merge(not(words(k)), words(k), k <= negative), 0.0_wp)
      end do
   end subroutine normscores_sort
end module normscores_real_sort
