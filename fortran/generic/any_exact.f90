!> The exact routines for ranks and sizes of either kind.
!>
!> Each generic name is also that of its 64-bit procedure, so it can still be passed as an argument. The letters after
!> a name are the kinds of its integers, in order: d for default and l for long.
module normscores_any_exact
   use normscores_kinds, only: wp, ik
   use normscores_faults, only: fault_none, fault_no_memory
   use normscores_moments, only: expected_values, variances
   use normscores_squares, only: sum_of_squares
   use normscores_submatrix, only: covariance_at
   implicit none (type, external)
   private
   public :: expected_values, variances, covariance_at, sum_of_squares, widen

   interface expected_values
      procedure expected_values, expected_values_dd, expected_values_dl, expected_values_ld
   end interface expected_values

   interface variances
      procedure variances, variances_dd, variances_dl, variances_ld
   end interface variances

   interface covariance_at
      procedure covariance_at, covariance_at_dd, covariance_at_dl, covariance_at_ld
   end interface covariance_at

   interface sum_of_squares
      procedure sum_of_squares, sum_of_squares_d
   end interface sum_of_squares

contains

   pure subroutine expected_values_dd(r, n, means, status)
      integer, intent(in) :: r(:), n(:)
      real(wp), intent(inout) :: means(:)
      integer, intent(out) :: status
      integer(ik), allocatable :: wide(:)

      call widen(r, wide, status)
      if (status == fault_none) call expected_values(wide, n, means, status)
   end subroutine expected_values_dd

   pure subroutine expected_values_dl(r, n, means, status)
      integer, intent(in) :: r(:)
      integer(ik), intent(in) :: n(:)
      real(wp), intent(inout) :: means(:)
      integer, intent(out) :: status
      integer(ik), allocatable :: wide(:)

      call widen(r, wide, status)
      if (status == fault_none) call expected_values(wide, n, means, status)
   end subroutine expected_values_dl

   pure subroutine expected_values_ld(r, n, means, status)
      integer(ik), intent(in) :: r(:)
      integer, intent(in) :: n(:)
      real(wp), intent(inout) :: means(:)
      integer, intent(out) :: status
      integer(ik), allocatable :: wide(:)

      call widen(n, wide, status)
      if (status == fault_none) call expected_values(r, wide, means, status)
   end subroutine expected_values_ld

   pure subroutine variances_dd(r, n, values, status)
      integer, intent(in) :: r(:), n(:)
      real(wp), intent(inout) :: values(:)
      integer, intent(out) :: status
      integer(ik), allocatable :: wide(:)

      call widen(r, wide, status)
      if (status == fault_none) call variances(wide, n, values, status)
   end subroutine variances_dd

   pure subroutine variances_dl(r, n, values, status)
      integer, intent(in) :: r(:)
      integer(ik), intent(in) :: n(:)
      real(wp), intent(inout) :: values(:)
      integer, intent(out) :: status
      integer(ik), allocatable :: wide(:)

      call widen(r, wide, status)
      if (status == fault_none) call variances(wide, n, values, status)
   end subroutine variances_dl

   pure subroutine variances_ld(r, n, values, status)
      integer(ik), intent(in) :: r(:)
      integer, intent(in) :: n(:)
      real(wp), intent(inout) :: values(:)
      integer, intent(out) :: status
      integer(ik), allocatable :: wide(:)

      call widen(n, wide, status)
      if (status == fault_none) call variances(r, wide, values, status)
   end subroutine variances_ld

   pure subroutine covariance_at_dd(ranks, n, v, status)
      integer, intent(in) :: ranks(:), n
      real(wp), intent(inout) :: v(:, :)
      integer, intent(out) :: status
      integer(ik), allocatable :: wide(:)

      call widen(ranks, wide, status)
      if (status == fault_none) call covariance_at(wide, int(n, ik), v, status)
   end subroutine covariance_at_dd

   pure subroutine covariance_at_dl(ranks, n, v, status)
      integer, intent(in) :: ranks(:)
      integer(ik), intent(in) :: n
      real(wp), intent(inout) :: v(:, :)
      integer, intent(out) :: status
      integer(ik), allocatable :: wide(:)

      call widen(ranks, wide, status)
      if (status == fault_none) call covariance_at(wide, n, v, status)
   end subroutine covariance_at_dl

   pure subroutine covariance_at_ld(ranks, n, v, status)
      integer(ik), intent(in) :: ranks(:)
      integer, intent(in) :: n
      real(wp), intent(inout) :: v(:, :)
      integer, intent(out) :: status

      call covariance_at(ranks, int(n, ik), v, status)
   end subroutine covariance_at_ld

   pure subroutine sum_of_squares_d(n, total, status)
      integer, intent(in) :: n
      real(wp), intent(inout) :: total
      integer, intent(out) :: status

      call sum_of_squares(int(n, ik), total, status)
   end subroutine sum_of_squares_d

   pure subroutine widen(given, wide, status)
      integer, intent(in) :: given(:)
      integer(ik), allocatable, intent(out) :: wide(:)
      integer, intent(out) :: status

      allocate (wide(size(given, kind=ik)), stat=status)
      if (status == fault_none) wide(:) = given
      if (status /= fault_none) status = fault_no_memory
   end subroutine widen
end module normscores_any_exact
