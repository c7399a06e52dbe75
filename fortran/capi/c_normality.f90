!> C entries of the tests of normality; normscores.h documents them.
!> A null pointer arrives as an absent optional argument.
module normscores_c_normality
   use, intrinsic :: iso_c_binding, only: c_int, c_int64_t, c_double
   use normscores_faults, only: fault_none, fault_null_pointer
   use normscores_limits, only: size_fault, max_scores
   use normscores_options, only: test_options, test_wilk, test_francia, method_exact
   use normscores_rounding, only: unround
   use normscores_shapiro, only: shapiro_wilk, shapiro_francia, simulated_test
   implicit none (type, external)
   private
   public :: c_shapiro_wilk, c_shapiro_francia, c_shapiro_wilk_simulated, c_shapiro_francia_simulated, c_unround

contains

   integer(c_int) function c_shapiro_wilk(count, x, method, average_ties, below, above, w, p) result(status) &
      bind(c, name="normscores_shapiro_wilk")
      integer(c_int64_t), value, intent(in) :: count, below, above
      real(c_double), optional, intent(in) :: x(count)
      integer(c_int), value, intent(in) :: method, average_ties
      real(c_double), optional, intent(inout) :: w, p

      status = merge(size_fault(count, max_scores), fault_null_pointer, present(x) .and. present(w) .and. present(p))
      if (status == fault_none) call shapiro_wilk(x, w, p, status, method, average_ties /= 0, below, above)
   end function c_shapiro_wilk

   integer(c_int) function c_shapiro_francia(count, x, method, average_ties, below, above, w, p) result(status) &
      bind(c, name="normscores_shapiro_francia")
      integer(c_int64_t), value, intent(in) :: count, below, above
      real(c_double), optional, intent(in) :: x(count)
      integer(c_int), value, intent(in) :: method, average_ties
      real(c_double), optional, intent(inout) :: w, p

      status = merge(size_fault(count, max_scores), fault_null_pointer, present(x) .and. present(w) .and. present(p))
      if (status == fault_none) call shapiro_francia(x, w, p, status, method, average_ties /= 0, below, above)
   end function c_shapiro_francia

   integer(c_int) function c_shapiro_wilk_simulated(count, x, average_ties, below, above, resamples, seed, w, p) &
      result(status) bind(c, name="normscores_shapiro_wilk_simulated")
      integer(c_int64_t), value, intent(in) :: count, below, above, resamples, seed
      real(c_double), optional, intent(in) :: x(count)
      integer(c_int), value, intent(in) :: average_ties
      real(c_double), optional, intent(inout) :: w, p

      status = merge(size_fault(count, max_scores), fault_null_pointer, present(x) .and. present(w) .and. present(p))
      if (status /= fault_none) return
      call simulated_test(test_options(test_wilk, method_exact, average_ties /= 0, below, above, resamples, seed), &
                          x, w, p, status)
   end function c_shapiro_wilk_simulated

   integer(c_int) function c_shapiro_francia_simulated(count, x, average_ties, below, above, resamples, seed, w, p) &
      result(status) bind(c, name="normscores_shapiro_francia_simulated")
      integer(c_int64_t), value, intent(in) :: count, below, above, resamples, seed
      real(c_double), optional, intent(in) :: x(count)
      integer(c_int), value, intent(in) :: average_ties
      real(c_double), optional, intent(inout) :: w, p

      status = merge(size_fault(count, max_scores), fault_null_pointer, present(x) .and. present(w) .and. present(p))
      if (status /= fault_none) return
      call simulated_test(test_options(test_francia, method_exact, average_ties /= 0, below, above, resamples, seed), &
                          x, w, p, status)
   end function c_shapiro_francia_simulated

   integer(c_int) function c_unround(n, x, resolution) result(status) bind(c, name="normscores_unround")
      integer(c_int64_t), value, intent(in) :: n
      real(c_double), optional, intent(inout) :: x(n)
      real(c_double), value, intent(in) :: resolution

      status = merge(size_fault(n, max_scores), fault_null_pointer, present(x))
      if (status == fault_none) call unround(x, resolution, status)
   end function c_unround
end module normscores_c_normality
