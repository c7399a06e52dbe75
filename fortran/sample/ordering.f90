!> The stable order of a sample and its ties, from one plain sort of integers.
!>
!> pack_words puts the leading bits of each value above its position in one word. Any sort of those
!> words (a plain one is several times faster than an indirect one) then orders the sample, except
!> among values that share their leading bits. settle_order finishes those by their other bits.
module normscores_ordering
   use, intrinsic :: iso_c_binding, only: c_int8_t
   use normscores_kinds, only: ik
   use normscores_finite, only: magnitude_bits, infinity_bits
   use normscores_word_sort, only: sort_words
   implicit none (type, external)
   private
   public :: pack_words, settle_order, sort_order, count_present, find_ascent, next_tie, is_below

contains

   !> An integer that compares as the value does. Both zeros of a real map to 0.
   pure integer(ik) function key_of(value, is_real) result(key)
      integer(ik), intent(in) :: value
      logical, intent(in) :: is_real
      integer(ik) :: flip

      key = value
      if (.not. is_real) return
      flip = shifta(value, 63)
      key = ieor(iand(value, magnitude_bits), flip) - flip
   end function key_of

   pure integer function bit_length(value)
      integer(ik), intent(in) :: value

      bit_length = 64 - leadz(value)
   end function bit_length

   pure subroutine pack_words(n, values, is_real, words, dropped, masked)
      integer(ik), intent(in) :: n          !! at most 2**30
      integer(ik), intent(in) :: values(n)  !! integers, or the bits of reals, of which NaN is missing
      logical, intent(in) :: is_real
      integer(ik), intent(out) :: words(n)  !! distinct and non-negative; missing values sort last
      integer, intent(out) :: dropped       !! how many low bits of a key did not fit
      integer(c_int8_t), optional, intent(in) :: masked(n)  !! non-zero where a value is missing
      integer(ik) :: least, greatest, last_word, k
      integer :: position_bits

      least = huge(least)
      greatest = -huge(greatest)
      do k = 1, n
         words(k) = key_of(values(k), is_real)
         if (is_missing(k, values, is_real, masked)) cycle
         least = min(least, words(k))
         greatest = max(greatest, words(k))
      end do

      ! Only the range of the keys needs room. It is taken in halves, since the whole may overflow.
      position_bits = bit_length(n - 1)
      dropped = max(0, bit_length(max(0_ik, shifta(greatest, 1) - shifta(least, 1))) + 1 + position_bits - 62)
      least = shifta(least, dropped)
      last_word = missing_word(position_bits)
      ! Masking the shift counts changes nothing, but spares the compiler a test for a shift of 64.
      do k = 1, n
         if (is_missing(k, values, is_real, masked)) then
            words(k) = last_word + (k - 1)
         else
            words(k) = shiftl(shifta(words(k), iand(dropped, 63)) - least, iand(position_bits, 63)) + (k - 1)
         end if
      end do
   end subroutine pack_words

   pure logical function is_missing(k, values, is_real, masked)
      integer(ik), intent(in) :: k, values(k)
      logical, intent(in) :: is_real
      integer(c_int8_t), optional, intent(in) :: masked(k)

      is_missing = is_real .and. iand(values(k), magnitude_bits) > infinity_bits
      if (present(masked)) is_missing = is_missing .or. masked(k) /= 0
   end function is_missing

   pure integer(ik) function missing_word(position_bits)
      integer, intent(in) :: position_bits

      missing_word = huge(0_ik) - maskr(position_bits, ik)
   end function missing_word

   pure subroutine settle_order(n, values, is_real, words, dropped)
      integer(ik), intent(in) :: n, values(n)
      logical, intent(in) :: is_real
      !> On entry pack_words' words, sorted. On exit the position of the k-th smallest value, negated
      !> if it ties with the one before; ties are in order of appearance, and zeros fill the rest.
      integer(ik), intent(inout) :: words(n)
      integer, intent(in) :: dropped
      integer(ik) :: position_mask, dropped_mask, count, first, last, k, position
      integer :: position_bits

      position_bits = bit_length(n - 1)
      position_mask = maskr(position_bits, ik)
      dropped_mask = maskr(dropped, ik)
      do count = n, 1, -1
         if (words(count) < missing_word(position_bits)) exit
         words(count) = 0
      end do

      first = 1
      do while (first <= count)
         do last = first, count - 1
            if (ieor(words(last + 1), words(first)) > position_mask) exit
         end do
         if (last > first) then
            if (dropped > 0) then
               do k = first, last
                  position = iand(words(k), position_mask)
                  words(k) = shiftl(iand(key_of(values(position + 1), is_real), dropped_mask), position_bits) + position
               end do
               call sort_words(last - first + 1, words(first:last))
            end if
            do k = last, first + 1, -1
               position = iand(words(k), position_mask) + 1
               words(k) = merge(position, -position, ieor(words(k), words(k - 1)) > position_mask)
            end do
         end if
         words(first) = iand(words(first), position_mask) + 1
         first = last + 1
      end do
   end subroutine settle_order

   !> settle_order's result in one call, by the library's own sort.
   pure subroutine sort_order(n, values, is_real, order)
      integer(ik), intent(in) :: n, values(n)
      logical, intent(in) :: is_real
      integer(ik), intent(out) :: order(n)
      integer :: dropped

      call pack_words(n, values, is_real, order, dropped)
      call sort_words(n, order)
      call settle_order(n, values, is_real, order, dropped)
   end subroutine sort_order

   !> Whether a sample ascends, with nothing missing but at its ends. For any other it soon gives up.
   pure subroutine find_ascent(n, values, is_real, ascends, first, last, untied, masked)
      integer(ik), intent(in) :: n, values(n)
      logical, intent(in) :: is_real
      logical, intent(out) :: ascends
      integer(ik), intent(out) :: first, last  !! of the values that are not missing
      integer(ik), intent(out) :: untied  !! the position up to which they ascend strictly
      integer(c_int8_t), optional, intent(in) :: masked(n)
      integer(ik) :: key, before, k

      do first = 1, n
         if (.not. is_missing(first, values, is_real, masked)) exit
      end do
      do last = n, first, -1
         if (.not. is_missing(last, values, is_real, masked)) exit
      end do
      key = key_of(values(min(first, n)), is_real)
      do k = first, last - 1
         before = key
         key = key_of(values(k + 1), is_real)
         if (key <= before) exit
      end do
      untied = k
      ascends = .false.
      do k = untied, last - 1
         if (is_below(values(k + 1), values(k), is_real)) return
      end do
      ascends = .true.
      if (present(masked)) ascends = all(masked(first:last) == 0)
   end subroutine find_ascent

   !> The next run of equal values among ascending ones. Without any, it is the last value alone.
   pure subroutine next_tie(n, values, is_real, first, last)
      integer(ik), intent(in) :: n, values(n)
      logical, intent(in) :: is_real
      integer(ik), intent(inout) :: first  !! on entry, where to start
      integer(ik), intent(out) :: last
      integer(ik) :: k

      do k = first, n - 1
         if (.not. is_below(values(k), values(k + 1), is_real)) exit
      end do
      first = k
      do k = first, n - 1
         if (is_below(values(first), values(k + 1), is_real)) exit
      end do
      last = k
   end subroutine next_tie

   !> By keys, since comparing a NaN may trap. Its key lies beyond the infinities, so it breaks any ascent.
   pure logical function is_below(a, b, is_real)
      integer(ik), intent(in) :: a, b
      logical, intent(in) :: is_real

      is_below = key_of(a, is_real) < key_of(b, is_real)
   end function is_below

   pure integer(ik) function count_present(n, values, is_real, masked) result(found)
      integer(ik), intent(in) :: n, values(n)
      logical, intent(in) :: is_real
      integer(c_int8_t), optional, intent(in) :: masked(n)
      integer(ik) :: k

      found = 0
      do k = 1, n
         found = found + merge(0, 1, is_missing(k, values, is_real, masked))
      end do
   end function count_present
end module normscores_ordering
