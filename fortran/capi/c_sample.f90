!> C entries for observed data; normscores.h documents them.
module normscores_c_sample
   use, intrinsic :: iso_c_binding, only: c_int, c_int64_t, c_double
   use normscores_faults, only: fault_none, fault_null_pointer
   use normscores_limits, only: size_fault, max_scores
   use normscores_ranking, only: rank_scores
   use normscores_real_sort, only: sort => normscores_sort
   implicit none (type, external)
   private
   public :: c_rank_scores, c_sort

contains

   integer(c_int) function c_rank_scores(n, x, kind, ties, seed, scores) result(status) &
      bind(c, name="normscores_rank_scores")
      integer(c_int64_t), value, intent(in) :: n, seed
      real(c_double), optional, intent(in) :: x(n)
      integer(c_int), value, intent(in) :: kind, ties
      real(c_double), optional, intent(inout) :: scores(n)

      status = fault_none
      if (n /= 0) status = size_fault(n, max_scores)
      if (.not. (present(x) .and. present(scores))) status = fault_null_pointer
      if (status == fault_none) call rank_scores(x, scores, status, kind, ties, seed)
   end function c_rank_scores

   integer(c_int) function c_sort(n, x) result(status) bind(c, name="normscores_sort")
      integer(c_int64_t), value, intent(in) :: n
      real(c_double), optional, intent(inout) :: x(n)

      status = fault_none
      if (n /= 0) status = size_fault(n, max_scores)
      if (.not. present(x)) status = fault_null_pointer
      if (status == fault_none) call sort(x, status)
   end function c_sort
end module normscores_c_sample
